package dev.rootset.store;

import dev.rootset.gc.HeapListener;
import java.util.function.Supplier;

/** Receives a store's events, for metrics. Its methods are called from any thread, and must be quick. */
public interface StoreObserver {
    /**
     * Called when a heap opens on this node. Returns the listener for its collector's events. {@code stats} may be
     * called once this has returned.
     */
    default HeapListener opened(HeapSettings settings, Supplier<StoredHeap.Stats> stats) {
        return new HeapListener() {};
    }

    /** A heap that was opened is closed or dropped. */
    default void closed(String heap) {}

    /** The journal forced its log to disk. */
    default void journalSynced(String heap, long nanos) {}

    /** The journal began, or ceased, to refuse writes because of a fault. */
    default void journalFailing(String heap, boolean failing) {}

    /** A checkpoint was written. */
    default void checkpointed(String heap, long bytes, long nanos) {}
}
