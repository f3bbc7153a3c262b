package dev.rootset.store;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.HeapStats;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A named space of objects. Each call is atomic and linearizable, and each refusal is a {@link StoreException}. */
public interface StoredHeap {
    HeapSettings settings();

    /** Returns once the write is committed. An interrupt does not end that wait. */
    WriteResult write(Write write);

    /** Checks and measures the answer, which the caller then sends and closes. */
    Reading read(Read read);

    /** The bytes of a blob. */
    Reading readBlob(String id);

    /** Up to {@code limit} roots whose names start with {@code prefix} and sort above {@code after}. */
    Page<Root> roots(String prefix, @Nullable String after, int limit);

    Lease lease(String id);

    Page<Lease> leases(@Nullable String after, int limit);

    /** Unacknowledged events above the cursor {@code after}; waits up to {@code wait} for the first. */
    List<Finalized> finalized(@Nullable String after, int limit, Duration wait);

    /** A shortest path to the object, or null if nothing reaches it. */
    @Nullable
    Reach why(String id);

    /** What dropping each root or lease would free, largest first. */
    List<Retainer> retainers(int limit);

    /** Runs a cycle that starts after this call, and waits until its deaths are committed. */
    CycleReport collect(CycleKind kind);

    /** This node's figures for the heap. Cheap, and waits for nothing. */
    Stats stats();

    /** See {@link dev.rootset.gc.Heap#occupancy}. */
    byte[] occupancy(int cells);

    /** Part of a listing; {@code next} is the {@code after} of the next part, or null at the end. */
    record Page<T>(List<T> items, @Nullable String next, long revision) {}

    /** A root; {@code id} is null for a scalar. */
    record Root(String name, @Nullable String id) {}

    /** The death of an object that had a finalizer; {@code note} is JSON text. */
    record Finalized(String seq, String id, String note) {}

    /** The root or else the lease that reaches an object, and a JSON pointer from the object that it holds. */
    record Reach(@Nullable String root, @Nullable String lease, String path) {}

    /**
     * A root or a lease, with the data that nothing else keeps alive. With neither, it stands for the finalizer events
     * that wait to be acknowledged, and {@code retainedObjects} counts them.
     */
    record Retainer(@Nullable String root, @Nullable String lease, long retainedBytes, long retainedObjects) {}

    /** Counts of the store, the collector's figures, and its pauses so far. */
    record Stats(long revision, long objects, long roots, long leases, HeapStats memory, Pauses pauses) {}

    /** Every pause since the heap was opened. */
    record Pauses(long count, long totalNanos, long maxNanos, long p50Nanos, long p99Nanos) {}
}
