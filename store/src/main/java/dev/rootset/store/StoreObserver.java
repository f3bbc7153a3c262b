package dev.rootset.store;

import dev.rootset.gc.HeapListener;
import java.util.function.Supplier;

/** Hears what a store does, for metrics. Called from any thread; must be quick. */
public interface StoreObserver {
    /** A heap opens on this node. Returns who hears of its collector. {@code stats} works from the return on. */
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
