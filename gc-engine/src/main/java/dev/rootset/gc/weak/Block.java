package dev.rootset.gc.weak;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.Pages;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * One page of entries in key order. An entry is one word: the key's distance from the block's first in the top 24
 * bits, and a value in the rest. A value of zero marks an entry that was removed. There is one writer at a time.
 */
final class Block {
    static final int CAPACITY = Pages.BYTES / Long.BYTES;
    static final int VALUE_BITS = 40;
    static final long KEY_SPAN = 1L << (Long.SIZE - VALUE_BITS);

    private static final long VALUE_MASK = (1L << VALUE_BITS) - 1;

    final long firstKey;
    /** Zero in a block that stands in for emptied ones until the directory is rebuilt. */
    final long page;

    /** Set before the page is freed. A reader that then finds it set may have read anything, and tries again. */
    volatile boolean replaced;

    private final AtomicInteger slots = new AtomicInteger();
    private int present;

    Block(long firstKey, long page) {
        this.firstKey = firstKey;
        this.page = page;
    }

    int slots() {
        return slots.get();
    }

    int present() {
        return present;
    }

    boolean accepts(long key) {
        return page != 0 && slots() < CAPACITY && key - firstKey < KEY_SPAN;
    }

    void append(long key, long value) {
        int slot = slots();
        Memory.store(entryAt(slot), (key - firstKey) << VALUE_BITS | value);
        present++;
        slots.setRelease(slot + 1);
    }

    long key(int slot) {
        return firstKey + (Memory.load(entryAt(slot)) >>> VALUE_BITS);
    }

    long value(int slot) {
        return Memory.loadAcquire(entryAt(slot)) & VALUE_MASK;
    }

    /** Changes the value of an entry that is present, or with zero removes it. */
    void set(int slot, long value) {
        Memory.storeRelease(entryAt(slot), (Memory.load(entryAt(slot)) & ~VALUE_MASK) | value);
        present -= value == 0 ? 1 : 0;
    }

    /** The first of the first {@code count} slots whose key is at least {@code key}, or {@code count}. */
    int search(long key, int count) {
        // Keys rise by at least one a slot, so this bound is the answer itself where they are dense.
        int high = Math.clamp(key - firstKey, 0, count);
        if (high == 0 || key(high - 1) < key) {
            return high;
        }
        int low = 0;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (key(middle) < key) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private long entryAt(int slot) {
        return page + (long) slot * Long.BYTES;
    }
}
