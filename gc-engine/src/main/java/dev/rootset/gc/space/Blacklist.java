package dev.rootset.gc.space;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;

/**
 * The free pages that non-pointers seem to point into. An object placed there would be kept alive by accident (Boehm,
 * "Space Efficient Conservative Garbage Collection").
 */
final class Blacklist {
    // Further out, a near miss will be seen again before the heap gets there.
    private static final int LOOKAHEAD_PAGES = 1 << 15;

    private final int capacity;
    private final long recent;
    private final long older;
    private volatile boolean everUsed;

    Blacklist(Reservation reservation) {
        capacity = (int) (reservation.bytes() >>> Pages.SHIFT);
        recent = reservation.newTable(Pages.BITMAP_SHIFT);
        older = reservation.newTable(Pages.BITMAP_SHIFT);
    }

    void add(int page, int frontier) {
        long word = Pages.wordAt(recent, page >>> 6);
        if (page < horizon(frontier) && (Memory.load(word) & 1L << page) == 0) {
            everUsed = true;
            Memory.atomicOr(word, 1L << page);
        }
    }

    /** The bits of 64 pages. */
    long word(int word) {
        return everUsed ? Memory.load(Pages.wordAt(recent, word)) | Memory.load(Pages.wordAt(older, word)) : 0;
    }

    /** Starts a new period, while nobody marks. Returns whether any page may have left the list. */
    boolean age(int frontier) {
        if (everUsed) {
            long bytes = Math.ceilDiv(horizon(frontier), Long.SIZE) * Long.BYTES;
            Memory.copy(recent, older, bytes);
            Memory.zero(recent, bytes);
        }
        return everUsed;
    }

    private long horizon(int frontier) {
        return Math.min(capacity, 2L * frontier + LOOKAHEAD_PAGES);
    }
}
