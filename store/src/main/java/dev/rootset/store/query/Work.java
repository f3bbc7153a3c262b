package dev.rootset.store.query;

import dev.rootset.store.txn.Transaction;

/**
 * Counts a query's work against the limit on visited objects. It carries fractions of a visit over, so that many small
 * steps cost as much as one large one. Only {@link #step} is a safepoint.
 */
final class Work {
    private static final int BYTES_PER_VISIT = 128;
    private static final int BYTES_PER_ENTRY = BYTES_PER_VISIT / 16;

    /** About how many of the budget's steps take as long as one visit. */
    private static final int STEPS_PER_VISIT = 4;

    private final Transaction txn;
    private long uncountedBytes;

    Work(Transaction txn) {
        this.txn = txn;
    }

    /** Counts an object whose body is loaded. */
    void object() {
        txn.visit(1);
    }

    /** Counts one entry, selector or test. A safepoint. */
    void step() {
        count(BYTES_PER_ENTRY);
        txn.safepoint();
    }

    /** Counts entries that are about to be handled with no safepoint between them. */
    void entries(long count) {
        text(count * BYTES_PER_ENTRY);
    }

    /** Counts other work that is about to be done at one go, and that takes as long as some visits. */
    void visits(long count) {
        text(count * BYTES_PER_VISIT);
    }

    /** Counts text that is about to be read. An event loop refuses much of it. */
    void text(long bytes) {
        count(bytes);
        txn.budget().worked(bytes * STEPS_PER_VISIT / BYTES_PER_VISIT);
    }

    private void count(long bytes) {
        uncountedBytes += bytes;
        if (uncountedBytes >= BYTES_PER_VISIT) {
            txn.visit(uncountedBytes / BYTES_PER_VISIT);
            uncountedBytes %= BYTES_PER_VISIT;
        }
    }
}
