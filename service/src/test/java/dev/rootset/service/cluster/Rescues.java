package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import tools.jackson.databind.JsonNode;

/**
 * Races the collector: makes a graph with a finalizer, lets go of it, and later tries to root it again by its id. Either
 * that succeeds and the whole graph stays for good, or the graph is dead and has one event.
 */
final class Rescues implements Workload {
    private record Graph(String id, long number) {
        String json() {
            return "{\"child\":{\"leaf\":[" + number + "]}}";
        }
    }

    private final AtomicLong numbers = new AtomicLong();
    private final ConcurrentLinkedDeque<Graph> abandoned = new ConcurrentLinkedDeque<>();
    private final Set<Graph> rescued = ConcurrentHashMap.newKeySet();
    private final Set<String> dead = ConcurrentHashMap.newKeySet();

    @Override
    public void prepare(Http heap) {
        Outcome.insist(() -> heap.put("/roots/rescued", "{}"));
    }

    @Override
    public boolean step(Http heap) {
        // The newest is likely to be alive, and the oldest dead.
        Graph graph = abandoned.size() < 8
                ? null
                : ThreadLocalRandom.current().nextBoolean() ? abandoned.pollLast() : abandoned.pollFirst();
        return graph == null ? abandon(heap) : rescue(heap, graph);
    }

    @Override
    public void verify(Http heap) {
        Nodes.await().until(() -> abandon(heap));
        Outcome.insist(() -> heap.post("/gc", "")).expect(200);
        Outcome.insist(() -> heap.post("/gc", "")).expect(200);
        for (Graph graph : abandoned) {
            Outcome.insist(() -> heap.get("/objects/" + graph.id)).expect(410);
            dead.add(graph.id);
        }
        JsonNode kept =
                Outcome.insist(() -> heap.get("/roots/rescued")).expect(200).json();
        assertThat(rescued)
                .isNotEmpty()
                .allSatisfy(graph -> assertThat(kept.required(graph.id)).hasToString(graph.json()));

        List<String> finalized = finalized(heap);
        assertThat(finalized).doesNotHaveDuplicates().noneMatch(kept::has);
        assertThat(Set.copyOf(finalized).containsAll(dead))
                .as("an event for each death")
                .isTrue();
        System.out.printf("%d graphs rescued, %d found dead%n", rescued.size(), dead.size());
    }

    /** Every unacknowledged event's object. */
    static List<String> finalized(Http heap) {
        List<String> ids = new ArrayList<>();
        for (String query = ""; ; ) {
            String path = "/finalized" + query;
            JsonNode events =
                    Outcome.insist(() -> heap.get(path)).expect(200).json().required("events");
            if (events.isEmpty()) {
                return ids;
            }
            events.forEach(event -> ids.add(event.required("id").asString()));
            query = "?after="
                    + events.required(events.size() - 1).required("seq").asString();
        }
    }

    private boolean abandon(Http heap) {
        long number = numbers.incrementAndGet();
        String batch = """
                {"ops":[{"op":"put","root":"brief","value":{"$id":"top","child":{"leaf":[%d]}}},
                        {"op":"finalizer","id":"top","note":null},
                        {"op":"put","root":"brief","value":null}]}""".formatted(number);
        Outcome outcome = Outcome.of(() -> heap.post("/batch?format=graph", batch));
        if (outcome.answered()) {
            abandoned.add(
                    new Graph(outcome.answer().expect(200).json().at("/ids/top").asString(), number));
        }
        return outcome.answered();
    }

    private boolean rescue(Http heap, Graph graph) {
        String merge = Http.JSON.writeValueAsString(Map.of(graph.id, Map.of("$ref", graph.id)));
        Outcome outcome = Outcome.of(() -> heap.patch("/roots/rescued?format=graph", merge));
        if (outcome.is(422)) {
            dead.add(graph.id);
        } else if (outcome.answered()) {
            outcome.answer().expect(200);
            rescued.add(graph);
        }
        return outcome.answered();
    }
}
