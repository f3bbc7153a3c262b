package dev.rootset.gc.space;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;

/**
 * A byte for each page: the low bits of the epoch in which it was last young. A minor cycle looks here before it looks
 * up an object's colour, since this table is 512 times smaller and so stays in the processor's cache.
 */
public final class YoungPages {
    private final long bias;

    YoungPages(Reservation reservation) {
        bias = reservation.newBiasedTable(Pages.SHIFT);
    }

    /** False only if no young object starts in the page of an address. */
    public boolean mayHold(long address, int epoch) {
        return Memory.loadByte(bias + (address >>> Pages.SHIFT)) == (byte) epoch;
    }

    /** Marks a span's pages as young. This must happen before any object of the span can be reached. */
    void add(long span, long bytes, int epoch) {
        for (long page = span; page < span + bytes; page += Pages.BYTES) {
            Memory.storeByte(bias + (page >>> Pages.SHIFT), (byte) epoch);
        }
    }
}
