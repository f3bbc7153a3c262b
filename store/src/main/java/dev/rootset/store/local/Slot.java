package dev.rootset.store.local;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;

/** The entry for a heap's name: an open heap, or one that could not be recovered. */
sealed interface Slot permits OpenHeap, Slot.Stopped {
    HeapSettings settings();

    /** The heap, unless it is stopped. */
    OpenHeap serving();

    /** Spends time now to save more at the next start. */
    default void prepareRestart() {}

    void close();

    /** A heap that could not be recovered. Its files stay as they are until someone mends or drops it. */
    record Stopped(HeapSettings settings, String fault, StoreObserver observer) implements Slot {
        @Override
        public OpenHeap serving() {
            throw new StoreException(ErrorCode.UNAVAILABLE, "heap '" + settings.name() + "' is stopped: " + fault);
        }

        @Override
        public void close() {
            observer.closed(settings.name());
        }
    }
}
