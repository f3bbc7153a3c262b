package dev.rootset.client.backend;

import dev.rootset.client.Finalized;
import dev.rootset.client.Reach;
import dev.rootset.client.Retainer;
import dev.rootset.client.Stats;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One heap. Each call does what the route of the same purpose does, in the graph format, with its retries done. */
public interface Backend {
    /** Another heap of the same server or store. */
    Backend heap(String name);

    /** Reads, or returns null if {@code ifNoneMatch} is current. */
    @Nullable
    Answer read(Selection selection, @Nullable String ifNoneMatch);

    /** Runs {@code {"ops":[…]}}. */
    Receipt batch(byte[] body);

    /** Begins a watch. One that has no query asks for changes. */
    Events watch(Selection selection);

    RootPage roots(String prefix, @Nullable String after);

    long deleteRoots(String prefix);

    void renewRoot(String name, @Nullable Long ttlSeconds);

    /** Returns the blob's id. */
    String putBlob(Upload bytes, @Nullable String lease);

    InputStream openBlob(String id);

    /** Returns the lease's id. */
    String grantLease(long ttlSeconds);

    /** Renews a lease, and gives a node that is silent no more than {@code patience} to answer. */
    void renewLease(String id, Duration patience);

    void revokeLease(String id);

    /** Claims events, whose notes are JSON, and waits for the first. */
    List<Finalized<String>> claim(String lease, int limit, Duration wait);

    void acknowledge(String seq);

    Optional<Reach> why(String id);

    List<Retainer> retainers(int limit);

    /** Returns how many objects were reclaimed. */
    long gc();

    Stats stats();

    void createHeap(@Nullable Long maxBytes, @Nullable String collector);

    void dropHeap();

    /** Ends this backend and those of the other heaps. */
    void close();

    /** A value, or the matches of a query. */
    record Answer(String json, String etag, long revision) {}

    /**
     * The answer to a batch.
     *
     * @param sums JSON numbers
     * @param results the JSON of each {@code get}, or empty where there was nothing
     */
    record Receipt(
            long revision,
            Map<String, String> ids,
            List<String> sums,
            Map<String, String> leases,
            List<Optional<String>> results) {}

    /** Names, and the {@code after} of the next page if there is one. */
    record RootPage(List<String> names, @Nullable String next) {}
}
