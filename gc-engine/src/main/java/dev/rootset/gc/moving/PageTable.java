package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.space.Pages;

/** A row of four words for each page, all zero while the page is free. Any address in a page names it. */
public final class PageTable {
    private static final int ROW_SHIFT = 5;
    private static final int TABLE_SHIFT = Pages.SHIFT - ROW_SHIFT;
    private static final int STAMP = 0;
    private static final int EXTENT = 8;
    private static final int CROSSING = 16;
    private static final int UNSCANNED = 24;

    private final long bias;

    PageTable(Reservation reservation, Pages pages) {
        bias = reservation.newBiasedTable(TABLE_SHIFT);
        pages.releaseAlong(bias, TABLE_SHIFT);
    }

    /** The object that covers the page's first word, or whose header does. Only page traps keep this. */
    public long crossing(long address) {
        return Memory.load(row(address) + CROSSING);
    }

    public void setCrossing(long address, long object) {
        Memory.store(row(address) + CROSSING, object);
    }

    /** The first object on the page that may point into from-space, or 0. Whoever reads 0 sees the scanned words. */
    public long unscanned(long address) {
        return Memory.loadAcquire(row(address) + UNSCANNED);
    }

    public void setUnscanned(long address, long object) {
        Memory.storeRelease(row(address) + UNSCANNED, object);
    }

    /** The stamp of the page that holds an address. Of a large object's pages, only the first has one. */
    long stamp(long address) {
        return Memory.load(row(address) + STAMP);
    }

    public void setStamp(Chunk chunk, long stamp) {
        setStamp(chunk.start, chunk.large ? chunk.start + 1 : chunk.end, stamp);
    }

    void setStamp(long from, long to, long stamp) {
        for (long page = from; page < to; page += Pages.BYTES) {
            Memory.storeRelease(row(page) + STAMP, stamp);
        }
    }

    /** How many bytes are filled from the page's start on. It may be more than a page. */
    long extent(long address) {
        return Memory.load(row(address) + EXTENT);
    }

    /** Notes that the pages from one address on are filled up to another. */
    void fill(long from, long top) {
        for (long page = from; page < top; page += Pages.BYTES) {
            Memory.store(row(page) + EXTENT, top - page);
        }
    }

    /** Notes that a swept chunk's pages have so many bytes filled between them. */
    void spread(Chunk chunk, long filledBytes) {
        for (long page = chunk.start; page < chunk.end; page += Pages.BYTES) {
            Memory.store(row(page) + EXTENT, Math.ceilDiv(filledBytes * Pages.BYTES, chunk.pageBytes()));
        }
    }

    void clear(long from, long to) {
        Memory.zero(row(from), row(to) - row(from));
    }

    private long row(long address) {
        return bias + (address >>> Pages.SHIFT << ROW_SHIFT);
    }
}
