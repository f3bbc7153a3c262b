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
    /** The heaps that it held when it was opened, the default one among them; the quickest to recover comes first. */
    List<String> names();

    /** Opens one of those, or says why not. */
    Slot recover(String name, BooleanSupplier abandoned);

    /** Begins a new heap. */
    Draft draft(HeapSettings settings) throws IOException;

    void save(HeapSettings settings) throws IOException;

    /** Removes a heap, and runs {@code close} once there is no way back but before its files go. */
    void drop(String name, Runnable close) throws IOException;

    InputStream backup(OpenHeap heap);

    /** A heap that does not exist yet. Closing it leaves nothing, unless it was published. */
    interface Draft extends AutoCloseable {
        /** Fills it from a backup. Only a fault of the backup is an {@link IOException}. */
        void load(CheckpointFile backup) throws IOException;

        OpenHeap publish() throws IOException;

        @Override
        void close();
    }
}
