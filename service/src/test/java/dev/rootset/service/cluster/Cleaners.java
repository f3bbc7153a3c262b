package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;

/** Clients that share one feed of finalizer events. Each claims a few under a lease of its own, and acknowledges them. */
final class Cleaners {
    private final String prefix;
    private final Set<String> expected = ConcurrentHashMap.newKeySet();
    private final Set<String> handled = ConcurrentHashMap.newKeySet();
    private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();

    /** @param prefix begins each event's note */
    Cleaners(String prefix) {
        this.prefix = prefix;
    }

    /** Lets so many objects with finalizers die. */
    void makeEvents(Http heap, int count) {
        List<String> notes = IntStream.range(0, count)
                .mapToObj(i -> prefix + (expected.size() + i))
                .toList();
        String batch = notes.stream()
                .map(note -> """
                        {"op":"put","root":"brief","value":{"$id":"%1$s"}},{"op":"finalizer","id":"%1$s","note":"%1$s"},""".formatted(note))
                .collect(Collectors.joining("", "{\"ops\":[", "{\"op\":\"put\",\"root\":\"brief\",\"value\":null}]}"));
        Http once = heap.with("Idempotency-Key", notes.getFirst());
        insist(() -> once.post("/batch?format=graph", batch)).expect(200);
        expected.addAll(notes);
        insist(() -> heap.post("/gc", "")).expect(200);
    }

    /** A cleaner that is killed with events in hand, so that only the end of its lease gives them back. */
    void claimAndDie(Http heap) {
        Nodes.await().until(() -> !claim(heap).isEmpty());
    }

    /** One cleaner's round. Returns whether it had work. */
    boolean clean(Http heap) {
        List<JsonNode> events = claim(heap);
        for (JsonNode event : events) {
            handled.add(event.required("note").asString());
            String seq = event.required("seq").asString();
            if (Outcome.of(() -> heap.delete("/finalized/" + seq)).is(204)) {
                acknowledged.add(seq);
            }
        }
        return !events.isEmpty();
    }

    int handled() {
        return handled.size();
    }

    void awaitAllHandled(Http heap) {
        Nodes.await().untilAsserted(() -> {
            assertThat(handled).isEqualTo(expected);
            assertThat(Rescues.finalized(heap)).isEmpty();
        });
    }

    private List<JsonNode> claim(Http heap) {
        Outcome leased = Outcome.of(() -> heap.post("/leases", "{\"ttlSeconds\":2}"));
        if (!leased.answered()) {
            return List.of();
        }
        String lease = leased.answer().expect(201).field("id");
        Set<String> done = Set.copyOf(acknowledged);
        Outcome claimed = Outcome.of(() -> heap.post("/finalized/claims?limit=3&waitSeconds=1&lease=" + lease, ""));
        if (!claimed.answered()) {
            return List.of();
        } else if (!claimed.is(200)) {
            assertThat(claimed.answer().field("code")).isEqualTo("no-such-lease");
            return List.of();
        }
        List<JsonNode> events =
                claimed.answer().json().required("events").valueStream().toList();
        assertThat(events)
                .as("no acknowledged event returns")
                .noneMatch(event -> done.contains(event.required("seq").asString()));
        return events;
    }
}
