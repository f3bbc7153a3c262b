package dev.rootset.store.heap;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Background work that runs on a virtual thread when asked for, one run at a time, and costs nothing otherwise.
 * Requests that arrive during a run share the next one. A run that fails, for whatever reason, is logged and retried.
 */
final class CoalescingTask {
    private static final Logger LOG = LoggerFactory.getLogger(CoalescingTask.class);

    private static final Duration RETRY_AFTER = Duration.ofSeconds(1);

    private final String name;
    private final Runnable task;
    private final BooleanSupplier closed;
    private final AtomicInteger requests = new AtomicInteger();

    CoalescingTask(String name, BooleanSupplier closed, Runnable task) {
        this.name = name;
        this.closed = closed;
        this.task = task;
    }

    /** Ensures that a run starts after this call. */
    void request() {
        if (requests.getAndIncrement() == 0) {
            Thread.ofVirtual().name(name).start(this::runWhileAsked);
        }
    }

    private void runWhileAsked() {
        for (int asked = requests.get(); asked > 0 && !closed.getAsBoolean(); asked = requests.addAndGet(-asked)) {
            try {
                task.run();
            } catch (RuntimeException | Error e) {
                requests.incrementAndGet();
                if (!closed.getAsBoolean()) {
                    logFailure(e);
                    LockSupport.parkNanos(RETRY_AFTER.toNanos());
                }
            }
        }
    }

    private void logFailure(Throwable failure) {
        try {
            LOG.error("{} failed, and will be tried again", name, failure);
        } catch (VirtualMachineError e) {
            // What made the task fail can make logging fail too, and the task matters more.
        }
    }
}
