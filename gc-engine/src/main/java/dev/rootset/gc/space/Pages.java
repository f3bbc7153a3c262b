package dev.rootset.gc.space;

import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.StallCause;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.memory.VirtualMemory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Hands out runs of pages from a reservation, lowest address first, and gives spare ones back to the system.
 *
 * <p>Free pages are clear bits in a bitmap, so neighbouring runs coalesce with no further work. Where the system's
 * pages are larger than these, they are counted as committed, and given back, a whole system page at a time.
 */
@SuppressWarnings("NonAtomicVolatileUpdate") // The counters are written under the lock, and read without it.
public final class Pages {
    public static final int SHIFT = 13;
    public static final int BYTES = 1 << SHIFT;

    static final int BITMAP_SHIFT = SHIFT + 3;

    private static final int HINTED_RUNS = 32;
    // From this length on it is quicker to have the system zero a run.
    private static final int DISCARDED_RUN_PAGES = 512;

    // A mutator takes the faults on a run up to this length at once, so that they can be timed.
    private static final int TOUCHED_RUN_PAGES = 256;
    private static final int SMALLEST_SYSTEM_PAGE_BYTES = 4096;

    private record SideTable(long bias, int shift) {}

    private final BriefLock lock = new BriefLock();
    private final long base;
    private final int capacity;
    private final long takenBits;
    private final long committedBits;
    private final Blacklist blacklist;
    private final HugePages hugePages = new HugePages();
    private final int pagesPerSystemPage;
    private final List<SideTable> sideTables = new ArrayList<>();

    // No free run of n pages starts below searchFrom[n], apart from those that reach lowestFreed or beyond.
    private final int[] searchFrom = new int[HINTED_RUNS + 1];
    private int lowestFreed = Integer.MAX_VALUE;

    private volatile int frontier;

    // Words of the bitmaps: none from the first on has a committed page, and none below the second lacks one.
    private volatile int committedEndWord;
    private int firstUncommittedWord;
    private volatile long takenEver;
    private volatile long freedEver;
    private volatile long committed;
    private volatile long keepAtMostBytes = Long.MAX_VALUE;

    public Pages(Reservation reservation) {
        this(reservation, VirtualMemory.pageBytes());
    }

    Pages(Reservation reservation, long systemPageBytes) {
        pagesPerSystemPage = Math.clamp(systemPageBytes >>> SHIFT, 1, Long.SIZE / 2);
        base = reservation.base();
        capacity = Math.toIntExact(reservation.bytes() >>> SHIFT);
        takenBits = reservation.newTable(BITMAP_SHIFT);
        committedBits = reservation.newTable(BITMAP_SHIFT);
        blacklist = new Blacklist(reservation);
        hugePages.cover(base, reservation.bytes());
    }

    /** How many pages hold {@code bytes}. */
    public static long needed(long bytes) {
        return Math.ceilDiv(bytes, BYTES);
    }

    /**
     * Registers a side table, whose memory is then given back along with the pages it describes. It must be zero for
     * free pages.
     */
    public void releaseAlong(long tableBias, int shift) {
        sideTables.add(new SideTable(tableBias, shift));
        hugePages.cover(tableBias + (base >>> shift), (long) capacity << SHIFT >>> shift);
    }

    /** From now on, spare pages are given back whenever more than this is committed. */
    public void keepAtMost(long bytes) {
        keepAtMostBytes = bytes;
    }

    /**
     * Makes the system back the lowest few pages that it does not yet, which are the next fresh ones to be taken. It
     * changes no byte, so it needs no order with the threads that take them. Returns false if it cannot.
     */
    public boolean commitAhead() {
        int word;
        lock.lock();
        try {
            while (firstUncommittedWord < capacity >>> 6
                    && Memory.load(wordAt(committedBits, firstUncommittedWord)) == -1) {
                firstUncommittedWord++;
            }
            word = firstUncommittedWord;
        } finally {
            lock.unlock();
        }
        long address = address(word << 6);
        long bytes = (long) Long.SIZE << SHIFT;
        if (word == capacity >>> 6 || !VirtualMemory.populate(address, bytes)) {
            return false;
        }
        sideTables.forEach(
                table -> VirtualMemory.populate(table.bias + (address >>> table.shift), bytes >>> table.shift));
        lock.lock();
        try {
            commit(word << 6, Long.SIZE);
        } finally {
            lock.unlock();
        }
        hugePages.grew(committedBytes());
        return true;
    }

    /** Whether as many are taken as {@link #keepAtMost} allows. */
    boolean areScarce() {
        return takenBytes() >= keepAtMostBytes;
    }

    /** Takes a run of zeroed pages and returns its address. */
    public long take(long count) {
        return take(count, -1, null);
    }

    /** Like {@link #take(long)}, for a mutator, whose page faults are stalls. */
    public long take(long count, StallTimer stalls) {
        return take(count, -1, stalls);
    }

    /** Takes the run of pages that starts at an address, if it is free. */
    public boolean tryTakeAt(long address, long count) {
        return take(count, index(address), null) != 0;
    }

    /** The address of the lowest run of so many pages that is free now, or 0. It is not taken. */
    public long findFree(long count) {
        lock.lock();
        try {
            int first = find(0, count, false);
            return first < 0 ? 0 : address(first);
        } finally {
            lock.unlock();
        }
    }

    private long take(long count, int wantedFirst, @Nullable StallTimer stalls) {
        int first;
        int fresh;
        lock.lock();
        try {
            first = wantedFirst < 0 ? place(count) : wantedFirst;
            if (wantedFirst >= 0 && !isFree(first, count)) {
                return 0;
            }
            setBits(takenBits, first, (int) count, true);
            fresh = commit(first, (int) count);
            takenEver += count;
            if (first + count > frontier) {
                frontier = first + (int) count;
            }
        } finally {
            lock.unlock();
        }
        long address = address(first);
        if (fresh < count && count >= DISCARDED_RUN_PAGES) {
            VirtualMemory.discard(address, count << SHIFT);
        } else if (fresh < count) {
            Memory.zero(address, count << SHIFT);
        }
        if (fresh > 0) {
            hugePages.grew(committedBytes());
            if (stalls != null && count <= TOUCHED_RUN_PAGES) {
                stalls.time(StallCause.PAGE_FAULT, () -> touch(address, count << SHIFT));
            }
            trim(keepAtMostBytes);
        }
        return address;
    }

    /** Under the lock: counts the system pages under a run as committed. Returns how many of the run's own were not. */
    private int commit(int first, int count) {
        int fresh = setBits(committedBits, first, count, true);
        if (fresh > 0) {
            int from = first & -pagesPerSystemPage;
            int to = (first + count + pagesPerSystemPage - 1) & -pagesPerSystemPage;
            committed += fresh + setBits(committedBits, from, to - from, true);
            committedEndWord = Math.max(committedEndWord, Math.ceilDiv(to, Long.SIZE));
        }
        return fresh;
    }

    private static boolean touch(long address, long bytes) {
        for (long at = address; at < address + bytes; at += SMALLEST_SYSTEM_PAGE_BYTES) {
            Memory.store(at, 0);
        }
        return true;
    }

    /** Frees a run, which stays committed until {@link #trim}. */
    public void free(long address, int count) {
        lock.lock();
        try {
            setBits(takenBits, index(address), count, false);
            lowestFreed = Math.min(lowestFreed, index(address));
            freedEver += count;
        } finally {
            lock.unlock();
        }
    }

    /** Gives free pages back to the system, highest first, until at most {@code keepBytes} are committed. */
    public void trim(long keepBytes) {
        for (int word = committedEndWord - 1;
                word >= 0 && committedBytes() > Math.max(keepBytes, takenBytes());
                word--) {
            if (spareIn(word) != 0) {
                hugePages.shrinking(committedBytes());
                release(word);
            }
        }
    }

    /** Notes that a word which is no pointer looks like one into this free page. */
    public void blacklist(long address) {
        blacklist.add(index(address), frontier);
    }

    /** Forgets the near misses that were not seen again since the last call. */
    public void ageBlacklist() {
        lock.lock();
        try {
            if (blacklist.age(frontier)) {
                Arrays.fill(searchFrom, 0);
            }
        } finally {
            lock.unlock();
        }
    }

    public long address(int page) {
        return base + ((long) page << SHIFT);
    }

    public int index(long address) {
        return (int) ((address - base) >>> SHIFT);
    }

    /** No page from this index on has ever been taken. */
    public int frontier() {
        return frontier;
    }

    public long takenBytes() {
        long freed = freedEver;
        return (takenEver - freed) << SHIFT;
    }

    public long takenEverBytes() {
        return takenEver << SHIFT;
    }

    public long freedEverBytes() {
        return freedEver << SHIFT;
    }

    public long committedBytes() {
        return committed << SHIFT;
    }

    private boolean isFree(int first, long count) {
        for (int page = first; page < first + count; page++) {
            if (page >= capacity || (Memory.load(wordAt(takenBits, page >>> 6)) & 1L << page) != 0) {
                return false;
            }
        }
        return true;
    }

    private int place(long count) {
        if (lowestFreed != Integer.MAX_VALUE) {
            for (int run = 1; run <= HINTED_RUNS; run++) {
                searchFrom[run] = Math.max(0, Math.min(searchFrom[run], lowestFreed - run + 1));
            }
            lowestFreed = Integer.MAX_VALUE;
        }
        int first = find(searchFrom[(int) Math.min(count, HINTED_RUNS)], count, true);
        if (first >= 0 && count <= HINTED_RUNS) {
            searchFrom[(int) count] = first + (int) count;
        }
        if (first < 0) {
            first = find(0, count, false);
        }
        if (first < 0) {
            throw new HeapFullException("the heap's address range has no free run of " + count + " pages");
        }
        return first;
    }

    private int find(int from, long count, boolean avoidBlacklisted) {
        int start = from;
        int at = from;
        while (start + count <= capacity) {
            long blocked = Memory.load(wordAt(takenBits, at >>> 6));
            if (avoidBlacklisted) {
                blocked |= blacklist.word(at >>> 6);
            }
            blocked >>>= at & 63;
            at += Math.min(Long.numberOfTrailingZeros(blocked), 64 - (at & 63));
            if (at - start >= count) {
                return start;
            }
            if (blocked != 0) {
                at += Long.numberOfTrailingZeros(~(blocked >>> Long.numberOfTrailingZeros(blocked)));
                start = at;
            }
        }
        return -1;
    }

    /** The committed pages that share their system page with no taken one. */
    private long spareIn(int word) {
        long spare = Memory.load(wordAt(committedBits, word)) & ~Memory.load(wordAt(takenBits, word));
        long group = (1L << pagesPerSystemPage) - 1;
        for (int page = 0; pagesPerSystemPage > 1 && spare != 0 && page < Long.SIZE; page += pagesPerSystemPage) {
            if ((spare >>> page & group) != group) {
                spare &= ~(group << page);
            }
        }
        return spare;
    }

    /** The free pages count as taken during the system calls, which are too slow to make under the lock. */
    private void release(int word) {
        long taken = wordAt(takenBits, word);
        long spare;
        long free;
        lock.lock();
        try {
            spare = spareIn(word);
            free = ~Memory.load(taken);
            Memory.store(taken, -1);
        } finally {
            lock.unlock();
        }
        discard(word, spare, 0, 0);
        // A page of a table describes several of the heap's, some of which may have been given back earlier.
        for (SideTable table : sideTables) {
            discard(word, free, table.bias, table.shift);
        }
        lock.lock();
        try {
            Memory.store(taken, Memory.load(taken) & ~free);
            Memory.store(wordAt(committedBits, word), Memory.load(wordAt(committedBits, word)) & ~spare);
            committed -= Long.bitCount(spare);
            lowestFreed = Math.min(lowestFreed, word << 6);
            firstUncommittedWord = Math.min(firstUncommittedWord, word);
        } finally {
            lock.unlock();
        }
    }

    /** Discards what describes some of a word's pages in a table, or with no bias and no shift, those pages themselves. */
    private void discard(int word, long pages, long bias, int shift) {
        for (long rest = pages; rest != 0; rest &= rest + Long.lowestOneBit(rest)) {
            int first = Long.numberOfTrailingZeros(rest);
            long bytes = (long) Long.numberOfTrailingZeros(~(rest >>> first)) << SHIFT;
            VirtualMemory.discard(bias + (address((word << 6) + first) >>> shift), bytes >>> shift);
        }
    }

    /** Returns how many bits changed. */
    private static int setBits(long bitmap, int first, int count, boolean value) {
        int changed = 0;
        for (int at = first, end = first + count; at < end; ) {
            int bits = Math.min(64 - (at & 63), end - at);
            long mask = -1L >>> (64 - bits) << (at & 63);
            long before = Memory.load(wordAt(bitmap, at >>> 6));
            long after = value ? before | mask : before & ~mask;
            Memory.store(wordAt(bitmap, at >>> 6), after);
            changed += Long.bitCount(before ^ after);
            at += bits;
        }
        return changed;
    }

    static long wordAt(long bitmap, int word) {
        return bitmap + (long) word * Long.BYTES;
    }
}
