package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The right to run, with the allocation buffers that go with it. A mutator holds a seat only while it runs, so
 * buffers number no more than the mutators that run at once, and the world is stopped when every seat is vacant.
 */
final class Seat {
    private static final long VACANT = 0;
    private static final VarHandle HOLDER = holderHandle();

    final Allocator allocator;

    /** The one word that a poll reads. Anyone sets it; the holder clears it and then looks for the reason. */
    volatile boolean due = true;

    private volatile long holder;

    // The rest belong to the holder, or to a pause.
    /** Writes that may have dropped an object. */
    long writes;
    /** The value of {@link #writes} when its holder last helped to end a cycle. */
    long writesHelpedFor;
    /** How much of the allocator's count the ledger has been told. */
    long reportedBytes;
    /** Allocation for which the plan has not yet been offered help. */
    long unassistedBytes;
    /** The limit under which the buffers were filled. */
    long maxBytes;

    Seat(Allocator allocator) {
        this.allocator = allocator;
    }

    boolean tryTake() {
        return holder == VACANT
                && HOLDER.compareAndSet(this, VACANT, Thread.currentThread().threadId());
    }

    void vacate() {
        holder = VACANT;
    }

    boolean isVacant() {
        return holder == VACANT;
    }

    boolean isHeldByCurrentThread() {
        return holder == Thread.currentThread().threadId();
    }

    private static VarHandle holderHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(Seat.class, "holder", long.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("no holder field", e);
        }
    }
}
