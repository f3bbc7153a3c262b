package dev.rootset.store.scratch;

import dev.rootset.store.budget.RequestBudget;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Owns the memory of some collections, charges it to a request's budget, and frees it all at once. */
public final class Scratch implements AutoCloseable {
    private final RequestBudget budget;
    // Whether the JVM frees the native memory, because nobody will say when it is no longer needed.
    private final boolean automatic;
    private @Nullable Arena arena;
    private long heapBytes;
    private long nativeBytes;

    public Scratch(RequestBudget budget) {
        this(budget, false);
    }

    private Scratch(RequestBudget budget, boolean automatic) {
        this.budget = budget;
        this.automatic = automatic;
    }

    /** A scratch for the store's own work, which no budget limits. */
    public static Scratch unlimited() {
        return new Scratch(RequestBudget.unlimited());
    }

    /** A scratch for something that may become part of an answer; see {@link #keepUntilAnswered}. */
    public static Scratch forAnswer(RequestBudget budget) {
        return new Scratch(budget, !budget.isLimited());
    }

    /** Keeps the memory for as long as the request's answer may need it. It is called in place of {@link #close}. */
    public void keepUntilAnswered() {
        if (!automatic) {
            budget.onClose(this::close);
        }
    }

    /** Counts Java objects that the caller keeps for as long as this is open; see {@link RequestBudget#chargeHeap}. */
    public void chargeHeap(long bytes) {
        budget.chargeHeap(bytes);
        heapBytes += bytes;
    }

    /** See {@link RequestBudget#tryChargeHeap}. */
    public boolean tryChargeHeap(long bytes) {
        boolean charged = budget.tryChargeHeap(bytes);
        heapBytes += charged ? bytes : 0;
        return charged;
    }

    /** Counts memory outside the Java heap that the caller keeps for as long as this is open. */
    public void chargeNative(long bytes) {
        budget.chargeNative(bytes);
        nativeBytes += bytes;
    }

    @SuppressWarnings("MustBeClosedChecker") // By close().
    MemorySegment allocate(long bytes) {
        if (arena == null) {
            // Shared, because a slow read may be sent, and then closed, by different threads.
            arena = automatic ? Arena.ofAuto() : Arena.ofShared();
        }
        chargeNative(bytes);
        return arena.allocate(bytes, Long.BYTES);
    }

    @Override
    public void close() {
        if (arena != null && !automatic) {
            arena.close();
        }
        arena = null;
        if (heapBytes > 0) {
            budget.refundHeap(heapBytes);
            heapBytes = 0;
        }
        if (nativeBytes > 0) {
            budget.refundNative(nativeBytes);
            nativeBytes = 0;
        }
    }
}
