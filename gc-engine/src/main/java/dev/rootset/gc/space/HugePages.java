package dev.rootset.gc.space;

import dev.rootset.gc.memory.VirtualMemory;
import java.util.ArrayList;
import java.util.List;

/**
 * Asks for huge pages while a heap grows, since marking is bound by address translation. It stops when memory is given
 * back, or the system would fill the holes again to make whole ones. A small heap never asks.
 */
final class HugePages {
    private static final long GROWTH_BYTES = 8 << 20;

    private record Range(long address, long bytes) {}

    private final List<Range> ranges = new ArrayList<>();
    private boolean advised;
    private volatile long adviseFromBytes = GROWTH_BYTES;

    /** Adds a range to those that get huge pages. It must be called before the heap is first used. */
    void cover(long address, long bytes) {
        ranges.add(new Range(address, bytes));
    }

    void grew(long committedBytes) {
        if (committedBytes >= adviseFromBytes) {
            advise(true, Long.MAX_VALUE);
        }
    }

    void shrinking(long committedBytes) {
        advise(false, committedBytes + GROWTH_BYTES);
    }

    private synchronized void advise(boolean wanted, long nextFromBytes) {
        adviseFromBytes = nextFromBytes;
        if (advised != wanted) {
            advised = wanted;
            ranges.forEach(range -> VirtualMemory.adviseHugePages(range.address, range.bytes, wanted));
        }
    }
}
