package dev.rootset.cluster.raft;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.journal.Journal;
import java.io.IOException;

/** What a group replicates: a heap, or the catalog. */
public interface Tenant {
    /** The settings at the head of its checkpoints, which make each of them a backup too. */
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

    /**
     * Reports how long an entry of this leader's took, from being offered to the log until a majority had synced it.
     */
    default void committed(long nanos) {}

    default void checkpointed(long bytes, long nanos) {}
}
