package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who may touch the heap's memory: the mutators that hold an {@link AllocationContext}, and the collector's threads. The
 * memory is unmapped when the heap has ended and the last of them has left.
 *
 * <p>A mutator takes a context and then reads the flag; a closer sets the flag and then reads the contexts. All four
 * accesses are volatile, so at least one side sees the other.
 */
public final class World {
    private final AllocationContexts contexts;
    private final Safepoints safepoints;
    private final Runnable unmap;
    private final AtomicInteger collectorThreads = new AtomicInteger();
    private final AtomicBoolean unmapped = new AtomicBoolean();
    private volatile boolean writersMustHelp;

    // A mutator whose stack has overflowed sets these two itself, since it may have no room for a call.
    volatile @Nullable Throwable failure;
    volatile boolean ended;

    World(Supplier<Allocator> allocators, Stalls stalls, Runnable unmap) {
        this.unmap = unmap;
        contexts = new AllocationContexts(allocators);
        safepoints = new Safepoints(contexts, stalls, this::isEnded);
    }

    /** Throws {@link IllegalStateException} if the heap was closed or its collector has failed. */
    public void checkOpen() {
        if (ended) {
            throw endedException();
        }
    }

    /** Refuses to let a thread wait for a cycle that it would itself hold up. */
    public void checkNotRunning() {
        if (contexts.isAnyHeldByCurrentThread()) {
            throw new IllegalStateException("park or close this thread's mutator before waiting for a collection");
        }
    }

    /** Whether the cycle thread is waiting for running mutators to reach a safepoint, or has stopped them. */
    public boolean wantsMutators() {
        return safepoints.isInHandshake() || safepoints.isStopping();
    }

    AllocationContexts contexts() {
        return contexts;
    }

    Safepoints safepoints() {
        return safepoints;
    }

    void askWritersToHelp(boolean on) {
        writersMustHelp = on;
        if (on) {
            contexts.alertAll();
        }
    }

    boolean writersMustHelp() {
        return writersMustHelp;
    }

    boolean isEnded() {
        return ended;
    }

    IllegalStateException endedException() {
        Throwable cause = failure;
        return cause == null
                ? new IllegalStateException("the heap is closed")
                : new IllegalStateException("the collector has failed: " + cause, cause);
    }

    /** Takes a context, waiting while the world is stopped. */
    AllocationContext enter() {
        while (true) {
            safepoints.awaitResume();
            checkOpen();
            AllocationContext context = contexts.take();
            safepoints.answer(context);
            if (!safepoints.isStopping() && !ended) {
                return context;
            }
            context.holder = null;
            left();
        }
    }

    /** Called by a mutator that has just given up its context. */
    void left() {
        safepoints.left();
        if (ended) {
            unmapIfUnused();
        }
    }

    /** Runs a collector thread's task with the memory kept mapped, or not at all if the heap has ended. */
    void whileOpen(Runnable task) {
        collectorThreads.incrementAndGet();
        try {
            if (!ended) {
                task.run();
            }
        } finally {
            collectorThreads.decrementAndGet();
            if (ended) {
                unmapIfUnused();
            }
        }
    }

    /** Ends the heap's life, because of a failure or with none. */
    void end(@Nullable Throwable cause) {
        if (!ended) {
            failure = cause;
            ended = true;
        }
        contexts.alertAll();
        safepoints.cancel();
        unmapIfUnused();
    }

    /**
     * Unmaps the memory once nobody uses it. A parked mutator can never run again, so only contexts and collector
     * threads keep the memory.
     */
    private void unmapIfUnused() {
        if (collectorThreads.get() == 0 && contexts.countHeld() == 0 && unmapped.compareAndSet(false, true)) {
            unmap.run();
        }
    }
}
