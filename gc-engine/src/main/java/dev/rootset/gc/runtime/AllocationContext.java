package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The right to run, with the allocation buffers that go with it. A mutator holds a context only while it runs, so
 * buffers number no more than the mutators that run at once, and the world is stopped when no context is held.
 */
final class AllocationContext {
    private static final VarHandle HOLDER = holderHandle();

    final Allocator allocator;

    /**
     * Whether the next safepoint must take its slow path. It is the one word that a poll reads. Anyone sets it; the
     * holder clears it and then looks for the reason.
     */
    volatile boolean due = true;

    /**
     * The thread that holds the context, or null while it is vacant. The holder clears it with no call, which could
     * overflow its stack.
     */
    volatile @Nullable Thread holder;

    /** The number of the latest handshake that a holder has answered. */
    volatile long answered;

    // The rest belong to the holder, or to a pause.
    /** Writes that may have dropped an object. */
    long writes;

    /** The value of {@link #writes} when its holder last helped to end a cycle. */
    long writesHelpedFor;

    /** How much of the allocator's count the statistics include. */
    long reportedBytes;

    /** Allocation for which the plan has not yet been offered help. */
    long unassistedBytes;

    /** Until this time the holder does none of the collector's work, so that it keeps its share of the time. */
    long restsUntilNanos = System.nanoTime();

    /** The pool's {@link AllocationContexts#bufferEpoch} when the buffers were last retired. */
    long bufferEpoch;

    AllocationContext(Allocator allocator) {
        this.allocator = allocator;
    }

    boolean tryTake() {
        return holder == null && HOLDER.compareAndSet(this, (Thread) null, Thread.currentThread());
    }

    boolean isVacant() {
        return holder == null;
    }

    private static VarHandle holderHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(AllocationContext.class, "holder", Thread.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("no holder field", e);
        }
    }
}
