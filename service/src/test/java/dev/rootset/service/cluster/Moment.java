package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Catches a state of a server's files that may last only a millisecond, which {@link Nodes#await} would miss. */
final class Moment {
    private static final Duration POLL_INTERVAL = Duration.ofNanos(100_000);

    private Moment() {}

    static void await(String description, BooleanSupplier hasCome) {
        long start = System.nanoTime();
        while (!hasCome.getAsBoolean()) {
            assertThat(System.nanoTime() - start)
                    .withFailMessage("Waited in vain until %s", description)
                    .isLessThan(Nodes.WAIT_LIMIT.toNanos());
            LockSupport.parkNanos(POLL_INTERVAL.toNanos());
        }
    }
}
