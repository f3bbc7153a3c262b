package dev.rootset.gc.space;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The swept spans that have free cells, by pool and by how full they are. Allocators get the fullest first, which gives
 * the emptiest time to empty. For a defragmentation the emptiest are <em>withheld</em>: nobody allocates from them.
 */
public final class PartlyFreeSpans {
    private static final int QUARTERS = 4;

    /** A pool is stagnant if allocators took less than one in so many of its free bytes between two measurements. */
    private static final int STAGNANT_BELOW_ONE_IN = 16;

    /** The spans of one layout and size class. Guarded by the lock. */
    private static final class Pool {
        final long spanBytes;

        // Lists by the quarter of a span that is free, and the free bytes in each.
        final long[] first = new long[QUARTERS];
        final long[] freeBytes = new long[QUARTERS];
        long totalFreeBytes;
        long takenBytes;
        boolean stagnant;

        // The lists hold what the sweeps of this period offered, and are empty if it is over.
        int period;

        Pool(int sizeClass) {
            spanBytes = (long) SizeClasses.cellsPerSpan(sizeClass) * SizeClasses.cellBytes(sizeClass);
        }
    }

    private final SpanTable spans;
    private final Pages pages;
    private final long withheldBias;
    private final BriefLock lock = new BriefLock();
    private @Nullable Pool[] pools = new Pool[0];
    private volatile int period;
    private volatile boolean withholding;

    PartlyFreeSpans(Reservation reservation, Pages pages, SpanTable spans) {
        this.spans = spans;
        this.pages = pages;
        withheldBias = reservation.newBiasedTable(Pages.SHIFT);
    }

    /** The free bytes in spans that are at least half empty, in the pools that allocation is not filling. */
    public long measureWaste() {
        long wasteBytes = 0;
        lock.lock();
        try {
            for (int index = 0; index < pools.length; index++) {
                Pool pool = current(index);
                if (pool != null) {
                    pool.stagnant = pool.takenBytes < pool.totalFreeBytes / STAGNANT_BELOW_ONE_IN;
                    pool.takenBytes = 0;
                    long sparseBytes = pool.freeBytes[QUARTERS - 1] + pool.freeBytes[QUARTERS - 2];
                    wasteBytes += pool.stagnant ? sparseBytes - sparseBytes % pool.spanBytes : 0;
                }
            }
        } finally {
            lock.unlock();
        }
        return wasteBytes;
    }

    /**
     * Withholds each pool's emptiest spans, as many as have their objects fit in the others, and returns their size.
     *
     * @param thorough whether to go beyond what {@link #measureWaste} counts
     * @param safepoint runs after each span
     */
    public long withholdSparse(boolean thorough, Runnable safepoint) {
        if (withholding) {
            throw new IllegalStateException("the heap is already being defragmented");
        }
        withholding = true;
        long pageBytes = 0;
        for (int index = 0; index < pools.length; index++) {
            long span;
            for (long liveBytes = 0; (span = popSparse(index, thorough, liveBytes)) != 0; safepoint.run()) {
                liveBytes += usableBytes(span) - spans.freeBytes(span);
                pageBytes += spans.spanBytes(span);
                setWithheld(span, true);
            }
        }
        return pageBytes;
    }

    public boolean isWithheld(long address) {
        return Memory.loadByte(withheldBias + (address >>> Pages.SHIFT)) != 0;
    }

    /** The next full cycle's sweep offers those of the spans again that are not empty. */
    public void stopWithholding() {
        Memory.zero(withheldBias + (pages.address(0) >>> Pages.SHIFT), pages.frontier());
        withholding = false;
    }

    /** Forgets all spans, in the pause before a full cycle's sweep, which offers every span anew. */
    void forgetAll(int newEpoch) {
        period = newEpoch;
    }

    void offer(long span, int index, int freeBytes) {
        if (withholding && isWithheld(span)) {
            return;
        }
        lock.lock();
        try {
            if (index >= pools.length) {
                pools = Arrays.copyOf(pools, index + SizeClasses.COUNT);
            }
            Pool pool = current(index);
            if (pool == null) {
                pool = new Pool(index % SizeClasses.COUNT);
                pool.period = period;
                pools[index] = pool;
            }
            int quarter = (int) Math.min(QUARTERS - 1, (long) QUARTERS * freeBytes / pool.spanBytes);
            spans.link(span, pool.first[quarter], freeBytes);
            pool.first[quarter] = span;
            pool.freeBytes[quarter] += freeBytes;
            pool.totalFreeBytes += freeBytes;
        } finally {
            lock.unlock();
        }
    }

    /** The pool's fullest span, or 0. */
    long take(int index) {
        // This look takes no lock. If it is stale, that only costs a new span.
        @Nullable Pool[] seen = pools;
        Pool glimpse = index < seen.length ? seen[index] : null;
        if (glimpse == null || glimpse.totalFreeBytes == 0) {
            return 0;
        }
        lock.lock();
        try {
            Pool pool = current(index);
            for (int quarter = 0; pool != null && quarter < QUARTERS; quarter++) {
                if (pool.first[quarter] != 0) {
                    pool.takenBytes += spans.freeBytes(pool.first[quarter]);
                    return pop(pool, quarter);
                }
            }
            return 0;
        } finally {
            lock.unlock();
        }
    }

    /** Must be called before a span's pages are freed. */
    void freed(long span) {
        if (withholding) {
            setWithheld(span, false);
        }
    }

    /** {@code liveBytes} of objects are already to go into the pool's free cells. */
    private long popSparse(int index, boolean thorough, long liveBytes) {
        lock.lock();
        try {
            Pool pool = current(index);
            if (pool == null || !(thorough || pool.stagnant) || pool.totalFreeBytes - liveBytes < pool.spanBytes) {
                return 0;
            }
            for (int quarter = QUARTERS - 1; quarter >= (thorough ? 0 : QUARTERS / 2); quarter--) {
                if (pool.first[quarter] != 0) {
                    return pop(pool, quarter);
                }
            }
            return 0;
        } finally {
            lock.unlock();
        }
    }

    private long pop(Pool pool, int quarter) {
        long span = pool.first[quarter];
        int freeBytes = spans.freeBytes(span);
        pool.first[quarter] = spans.next(span);
        pool.freeBytes[quarter] -= freeBytes;
        pool.totalFreeBytes -= freeBytes;
        return span;
    }

    private @Nullable Pool current(int index) {
        Pool pool = pools[index];
        if (pool != null && pool.period != period) {
            pool.period = period;
            Arrays.fill(pool.first, 0);
            Arrays.fill(pool.freeBytes, 0);
            pool.totalFreeBytes = 0;
        }
        return pool;
    }

    private long usableBytes(long span) {
        int sizeClass = SpanTable.sizeClass(spans.descriptor(span));
        return (long) SizeClasses.cellsPerSpan(sizeClass) * SizeClasses.cellBytes(sizeClass);
    }

    private void setWithheld(long span, boolean withheld) {
        for (long page = span, end = span + spans.spanBytes(span); page < end; page += Pages.BYTES) {
            Memory.storeByte(withheldBias + (page >>> Pages.SHIFT), (byte) (withheld ? 1 : 0));
        }
    }
}
