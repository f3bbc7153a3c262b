package dev.rootset.store;

import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A set of named heaps. Safe for many threads. Every refusal is a {@link StoreException}. */
public interface Store extends AutoCloseable {
    /** The heap that always exists. */
    String DEFAULT_HEAP = "default";

    /** Whether recovery has ended. Until then, all but requests for a recovered heap are {@link ErrorCode#UNAVAILABLE}. */
    boolean ready();

    /** Every heap, in name order. */
    List<HeapSettings> heaps();

    StoredHeap heap(String name);

    /**
     * Creates a heap or changes its limit. A null takes the default for a new heap, and changes nothing otherwise.
     *
     * @return whether it was created
     */
    boolean putHeap(String name, @Nullable String collector, @Nullable Long maxBytes);

    /** Drops a heap and its files. */
    void dropHeap(String name);

    /** Takes a consistent backup. However slowly the stream is read, it holds up nobody. The caller closes it. */
    InputStream backup(String name);

    /** Makes a new heap from a backup. A null takes the backup's own setting. A refusal leaves no heap behind. */
    void restore(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup);

    @Override
    void close();
}
