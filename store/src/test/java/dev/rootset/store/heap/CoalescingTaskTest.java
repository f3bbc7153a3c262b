package dev.rootset.store.heap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CoalescingTaskTest {
    private final AtomicInteger runs = new AtomicInteger();

    @Test
    void aRunThatFailsWithAnErrorIsMadeAgain() {
        CoalescingTask task = new CoalescingTask("test", () -> false, () -> {
            if (runs.incrementAndGet() == 1) {
                throw new StackOverflowError("planted by the test");
            }
        });
        task.request();
        await().untilAtomic(runs, count -> assertThat(count).isEqualTo(2));
        task.request();
        await().untilAtomic(runs, count -> assertThat(count).isEqualTo(3));
    }

    @Test
    void requestsDuringARunMakeOneMore() {
        CompletableFuture<Void> release = new CompletableFuture<>();
        CoalescingTask task = new CoalescingTask("test", () -> false, () -> {
            runs.incrementAndGet();
            release.join();
        });
        task.request();
        await().until(() -> runs.get() == 1);
        IntStream.range(0, 10).forEach(_ -> task.request());
        release.complete(null);
        await().during(Duration.ofMillis(200)).until(() -> runs.get() == 2);
    }
}
