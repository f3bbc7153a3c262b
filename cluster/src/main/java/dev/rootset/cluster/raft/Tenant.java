package dev.rootset.cluster.raft;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.journal.Journal;
import java.io.IOException;

/** What a group replicates: a heap, or the catalog. */
public interface Tenant {
    /** What heads its checkpoints, so that each is also a backup. */
    HeapSettings settings();

    /** See {@link Journal#format}. */
    int format();

    /** Whether the log's first record is a checkpoint. Until that is applied, the tenant is not opened. */
    default boolean seeded() {
        return false;
    }

    /** Makes an empty state machine, and starts the journal on it. Any earlier one has been closed. */
    void open(Journal journal) throws IOException;

    /** Closes the state machine, if there is one. */
    void close();

    /** Whether its memory has ceased to match the log. */
    default boolean isStopped() {
        return false;
    }

    /** An entry of this leader's took so long from being offered to the log until a majority had synced it. */
    default void committed(long nanos) {}

    default void checkpointed(long bytes, long nanos) {}
}
