package dev.rootset.gc.space;

import dev.rootset.gc.memory.VirtualMemory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * Takes a bulk load's page faults on another thread, a little ahead of the load. In a virtual machine they can cost as
 * much as the load itself. It changes no byte, so it needs no order with the threads that use the pages.
 */
final class Prefaulter {
    /** A smaller load is over too soon to gain. */
    private static final long FROM_BYTES = 32 << 20;

    private static final long STEP_BYTES = 16 << 20;
    private static final Executor THREADS =
            task -> Thread.ofPlatform().daemon().name("rootset-prefault").start(task);

    private final long base;
    private volatile long limitBytes;
    private long askedBytes;
    private CompletableFuture<Void> step = CompletableFuture.completedFuture(null);

    Prefaulter(long base) {
        this.base = base;
    }

    void start(long limitBytes) {
        this.limitBytes = limitBytes & -STEP_BYTES;
    }

    /** Hears that the load has come this far from the base. */
    void reached(long bytes) {
        if (bytes >= FROM_BYTES && bytes < limitBytes) {
            advance(bytes);
        }
    }

    /** Waits for the thread, and returns how far from the base it went. */
    synchronized long stop() {
        limitBytes = 0;
        step.join();
        long reach = askedBytes;
        askedBytes = 0;
        return reach;
    }

    private synchronized void advance(long bytes) {
        if (askedBytes - bytes < STEP_BYTES && step.isDone()) {
            long from = Math.max(askedBytes, bytes & -STEP_BYTES);
            long to = Math.min(limitBytes, (bytes & -STEP_BYTES) + 3 * STEP_BYTES);
            if (from < to) {
                askedBytes = to;
                step = CompletableFuture.runAsync(() -> VirtualMemory.populate(base + from, to - from), THREADS);
            }
        }
    }
}
