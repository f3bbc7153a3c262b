package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import tools.jackson.databind.JsonNode;

/** Appends numbers to one array, where a write that was lost, repeated, or applied after a 503 cannot hide. */
final class Appends implements Workload {
    private final AtomicLong numbers = new AtomicLong();
    private final Set<Long> acknowledged = ConcurrentHashMap.newKeySet();
    private final Set<Long> unknown = ConcurrentHashMap.newKeySet();

    @Override
    public void prepare(Http heap) {
        Outcome.insist(() -> heap.put("/roots/appends", "[]"));
    }

    @Override
    public boolean step(Http heap) {
        long number = numbers.incrementAndGet();
        Outcome outcome = Outcome.of(
                () -> heap.patch("/roots/appends", "[{\"op\":\"add\",\"path\":\"/-\",\"value\":" + number + "}]"));
        if (outcome.answered()) {
            outcome.answer().expect(200);
            acknowledged.add(number);
        } else if (outcome.unknown()) {
            unknown.add(number);
        }
        return outcome.answered();
    }

    @Override
    public void verify(Http heap) {
        List<Long> stored = Outcome.insist(() -> heap.get("/roots/appends"))
                .expect(200)
                .json()
                .valueStream()
                .map(JsonNode::asLong)
                .toList();
        Set<Long> present = new HashSet<>(stored);
        assertThat(stored.size()).as("none applied twice").isEqualTo(present.size());
        assertThat(acknowledged).isNotEmpty().as("none lost").allMatch(present::contains);
        assertThat(stored).as("none refused").allMatch(n -> acknowledged.contains(n) || unknown.contains(n));
        System.out.printf("%d appends acknowledged, %d of unknown outcome%n", acknowledged.size(), unknown.size());
    }
}
