package dev.rootset.store.local;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.UnsettledException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Where a store keeps its heaps. A change that throws has not happened, unless it is {@link UnsettledException}. */
interface HeapStorage extends Closeable {
    /**
     * The names of the heaps that it held when it was opened, including the default one. The quickest to recover comes
     * first.
     */
    List<String> names();

    /** Recovers one of the heaps in {@link #names}. If that fails, the slot says why. */
    Slot recover(String name, BooleanSupplier abandoned);

    /** Begins a new heap. */
    PendingHeap beginHeap(HeapSettings settings) throws IOException;

    void save(HeapSettings settings) throws IOException;

    /** Removes a heap, and runs {@code close} once there is no way back but before its files go. */
    void drop(String name, Runnable close) throws IOException;

    InputStream backup(OpenHeap heap);

    /**
     * A heap that is being created, and that a restart would not find yet. Closing it leaves nothing, unless it was
     * published.
     */
    interface PendingHeap extends AutoCloseable {
        /** Fills the heap from a backup. Only a fault of the backup is an {@link IOException}. */
        void load(CheckpointFile backup) throws IOException;

        OpenHeap publish() throws IOException;

        @Override
        void close();
    }
}
