package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;

/**
 * Bounds the work that a request causes beyond reading its own body. An object costs one unit, and so do 16 of its
 * entries or 128 bytes of its text, or else a short patch could copy or compare a few huge objects without end.
 */
final class Budget {
    private static final int ENTRIES_PER_UNIT = 16;
    private static final int BYTES_PER_UNIT = 128;

    private final long limit;
    private long spent;

    Budget(long limit) {
        this.limit = limit;
    }

    void object(long entries) {
        spend(1 + entries / ENTRIES_PER_UNIT);
    }

    void text(long bytes) {
        spend(bytes / BYTES_PER_UNIT);
    }

    private void spend(long units) {
        spent += units;
        if (spent > limit) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "one request may copy or compare at most " + limit + " objects, a large one counting as several");
        }
    }
}
