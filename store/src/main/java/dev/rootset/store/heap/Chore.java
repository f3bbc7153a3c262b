package dev.rootset.store.heap;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Background work that runs on a virtual thread when asked for, one run at a time, and costs nothing otherwise. */
final class Chore {
    private static final Logger LOG = LoggerFactory.getLogger(Chore.class);

    private final String name;
    private final Runnable task;
    private final BooleanSupplier closed;
    private final AtomicInteger requests = new AtomicInteger();

    Chore(String name, BooleanSupplier closed, Runnable task) {
        this.name = name;
        this.closed = closed;
        this.task = task;
    }

    /** Sees that a run starts after this call. */
    void request() {
        if (requests.getAndIncrement() == 0) {
            Thread.ofVirtual().name(name).start(this::runWhileAsked);
        }
    }

    private void runWhileAsked() {
        for (int asked = requests.get(); asked > 0 && !closed.getAsBoolean(); asked = requests.addAndGet(-asked)) {
            try {
                task.run();
            } catch (RuntimeException e) {
                if (!closed.getAsBoolean()) {
                    LOG.error("{} failed", name, e);
                }
            }
        }
    }
}
