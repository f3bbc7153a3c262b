package dev.rootset.bench.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Status;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

class AsyncLoadTest {
    private final Failures failures = new Failures();

    @Test
    void aFailedRequestIsCountedButNotAsWork() throws Exception {
        AsyncLoad.Result result = AsyncLoad.saturate(4, Duration.ofMillis(500), failures, _ -> refusal());

        assertThat(result.answered()).isZero();
        assertThat(result.failed()).isPositive().isEqualTo(failures.count());
        assertThat(failures.toString()).contains("UNAVAILABLE (no leader)");
    }

    @Test
    void completingSendsEachRequestUntilItSucceeds() throws Exception {
        Set<Long> tried = ConcurrentHashMap.newKeySet();

        AsyncLoad.complete(
                4, 10, failures, number -> tried.add(number) ? refusal() : CompletableFuture.completedFuture(number));

        assertThat(tried).hasSize(10).allMatch(number -> number < 10);
        assertThat(failures.count()).isEqualTo(10);
    }

    private static CompletableFuture<?> refusal() {
        return CompletableFuture.failedFuture(
                Status.UNAVAILABLE.withDescription("no leader").asRuntimeException());
    }
}
