package dev.rootset.store.scratch;

import java.security.SecureRandom;

/**
 * Gives each key a zeroed run of words, by open addressing. Serials come in dense runs, so the sets and maps built on
 * this look up a page of neighbours at a time.
 */
final class PageTable {
    private static final long MULTIPLIER = new SecureRandom().nextLong() | 1;

    final LongArray words;

    private final Scratch scratch;
    private final int pageWords;

    // Pairs of (page number + 1, offset in words); a zero marks a free pair.
    private LongArray slots;
    private int slotBits;
    private long lastPage = -1;
    private long lastOffset;

    PageTable(Scratch scratch, int pageWords) {
        this.scratch = scratch;
        this.pageWords = pageWords;
        this.words = new LongArray(scratch);
        this.slots = new LongArray(scratch);
    }

    /** Where the page starts in {@link #words}, or -1. */
    long find(long page) {
        if (page == lastPage) {
            return lastOffset;
        }
        if (slotBits == 0) {
            return -1;
        }
        long slot = probe(page);
        if (slots.get(slot) == 0) {
            return -1;
        }
        lastPage = page;
        lastOffset = slots.get(slot + 1);
        return lastOffset;
    }

    /** Like {@link #find}, but it changes nothing, so many threads may call it at once. */
    long peek(long page) {
        if (slotBits == 0) {
            return -1;
        }
        long slot = probe(page);
        return slots.get(slot) == 0 ? -1 : slots.get(slot + 1);
    }

    /** The bound of the places that {@link #pageAt} takes. */
    long places() {
        return slots.size() / 2;
    }

    /** The page in a place, or -1 if that is free. */
    long pageAt(long place) {
        return slots.get(2 * place) - 1;
    }

    long findOrAdd(long page) {
        long offset = find(page);
        if (offset >= 0) {
            return offset;
        }
        if (words.size() / pageWords * 2 >= (1L << slotBits) - 1) {
            grow();
        }
        lastPage = page;
        lastOffset = words.extend(pageWords);
        place(page, lastOffset);
        return lastOffset;
    }

    private void place(long page, long offset) {
        long slot = probe(page);
        slots.set(slot, page + 1);
        slots.set(slot + 1, offset);
    }

    private long probe(long page) {
        long mixed = page * 0x9E3779B97F4A7C15L;
        long slot = ((mixed ^ (mixed >>> 32)) * MULTIPLIER) >>> (64 - slotBits) << 1;
        for (long held = slots.get(slot); held != 0 && held != page + 1; held = slots.get(slot)) {
            slot = (slot + 2) & (slots.size() - 1);
        }
        return slot;
    }

    private void grow() {
        LongArray old = slots;
        slotBits = Math.max(3, slotBits + 1);
        slots = new LongArray(scratch);
        slots.extend(2L << slotBits);
        for (long slot = 0; slot < old.size(); slot += 2) {
            if (old.get(slot) != 0) {
                place(old.get(slot) - 1, old.get(slot + 1));
            }
        }
    }
}
