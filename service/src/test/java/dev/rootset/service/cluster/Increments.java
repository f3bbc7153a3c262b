package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

/**
 * Adds one to a counter with each {@code Idempotency-Key}, and sends a key again, through whichever node comes next,
 * until it has an answer. It also does so after some answers, as a client does that has lost one.
 */
final class Increments implements Workload {
    static final String PATH = "/roots/increments";

    private final AtomicLong keys = new AtomicLong();
    private final Queue<Long> toResend = new ConcurrentLinkedQueue<>();

    /** The counter's value in the first answer to each key. */
    private final Map<Long, Long> values = new ConcurrentHashMap<>();

    private final AtomicLong replays = new AtomicLong();

    @Override
    public void prepare(Http heap) {
        Outcome.insist(() -> heap.put(PATH, "{\"n\":0}"));
    }

    @Override
    public boolean step(Http heap) {
        Long resent = toResend.poll();
        long key = resent == null ? keys.incrementAndGet() : resent;
        boolean answered = send(heap, key);
        if (!answered || (resent == null && key % 5 == 0)) {
            toResend.add(key);
        }
        return answered;
    }

    @Override
    public void verify(Http heap) {
        toResend.forEach(key -> Nodes.await().until(() -> send(heap, key)));
        assertThat(values.values().stream().sorted().toList())
                .isEqualTo(LongStream.rangeClosed(1, count()).boxed().toList());
        assertThat(Outcome.insist(() -> heap.get(PATH))
                        .expect(200)
                        .json()
                        .required("n")
                        .asLong())
                .isEqualTo(count());
        System.out.printf("%d increments, %d answers replayed%n", count(), replays.get());
    }

    /** How many keys have been sent. */
    long count() {
        return keys.get();
    }

    private boolean send(Http heap, long key) {
        Outcome outcome = Outcome.of(() -> heap.with("Idempotency-Key", "increment-" + key)
                .patch(PATH, "[{\"op\":\"incr\",\"path\":\"/n\",\"value\":1}]"));
        if (outcome.answered()) {
            long value =
                    outcome.answer().expect(200).json().requiredAt("/values/0").asLong();
            boolean replayed = "true".equals(outcome.answer().header("Idempotent-Replayed"));
            replays.addAndGet(replayed ? 1 : 0);
            Long first = values.putIfAbsent(key, value);
            if (first != null) {
                assertThat(value).as("the second answer to key " + key).isEqualTo(first);
                assertThat(replayed).isTrue();
            }
        }
        return outcome.answered();
    }
}
