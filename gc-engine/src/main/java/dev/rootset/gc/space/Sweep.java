package dev.rootset.gc.space;

import dev.rootset.gc.StallCause;
import dev.rootset.gc.memory.Memory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntToLongFunction;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;

/**
 * One cycle's sweep, shared between the collector and any allocator that runs short. It reads and writes only side
 * tables: a cell is zeroed when it is about to be used.
 */
public final class Sweep {
    /** Fills freed cells in verifying mode. No collector takes it for a pointer. */
    public static final long POISON = 0xDEAD_BEEF_DEAD_BEEFL;

    private static final int BATCH = 32;
    private static final int WAIT_NANOS = 20_000;

    private final CellSpace space;
    private final ColourTable table;
    private final int epoch;
    private final Colours colours;
    private final IntToLongFunction spanOrZero;
    private final LongPredicate verdict = this::condemns;
    private final AtomicInteger claimed = new AtomicInteger();
    private final AtomicInteger swept = new AtomicInteger();

    // Set before the sweep is shared.
    private int candidates;
    private boolean poisoning;
    private LongConsumer reclaimed = bytes -> {};

    Sweep(CellSpace space, int epoch, Colours colours, IntToLongFunction spanOrZero) {
        this.epoch = epoch;
        this.space = space;
        this.colours = colours;
        this.spanOrZero = spanOrZero;
        table = space.colourTable();
    }

    /** The epoch in which it runs. */
    int epoch() {
        return epoch;
    }

    Colours colours() {
        return colours;
    }

    /** Sets how many places there are to ask for a span. */
    void cover(int count) {
        candidates = count;
    }

    /** Whether the sweep will free an object. */
    public boolean condemns(long object) {
        return (table.get(object) & colours.white()) != 0;
    }

    /** {@link #condemns} as a test that is made beforehand, to keep the pause short. */
    public LongPredicate verdict() {
        return verdict;
    }

    /** Starts to free every white object. Any thread may then {@link #step}, and tells {@code reclaimedBytes}. */
    public void begin(boolean poison, LongConsumer reclaimedBytes) {
        poisoning = poison;
        reclaimed = reclaimedBytes;
        space.share(this);
    }

    /** About how many spans there are to sweep. */
    public int size() {
        return candidates;
    }

    /** Waits for the steps that other threads are in, once there are no more to take. */
    public void end() {
        space.share(null);
        while (swept.get() < candidates) {
            LockSupport.parkNanos(WAIT_NANOS);
        }
        space.sweepEnded();
    }

    /**
     * Frees nothing, and makes the white objects young. No black object pointed at one when marking ended, and each
     * pointer stored since has its card, so the next minor cycle can judge them.
     */
    public void spare() {
        for (int at = 0; at < candidates; at++) {
            long span = spanOrZero.applyAsLong(at);
            if (span == 0) {
                continue;
            }
            if (forEachWhite(span, object -> table.set(object, colours.young()))) {
                space.listYoung(span);
            } else {
                sweep(span);
            }
        }
        space.sweepEnded();
    }

    /** Sweeps a batch of spans, unless all have been claimed. */
    public boolean step() {
        int from = claimed.get() < candidates ? claimed.getAndAdd(BATCH) : candidates;
        if (from >= candidates) {
            return false;
        }
        int to = Math.min(candidates, from + BATCH);
        try {
            long bytes = 0;
            for (int at = from; at < to; at++) {
                long span = spanOrZero.applyAsLong(at);
                bytes += span == 0 ? 0 : sweep(span);
            }
            reclaimed.accept(bytes);
        } finally {
            swept.addAndGet(to - from);
        }
        return true;
    }

    /** Like {@link #step}, for a mutator, which it stalls. */
    boolean stepForAllocator(StallTimer stalls) {
        return claimed.get() < candidates && stalls.time(StallCause.SWEEP, this::step);
    }

    private long sweep(long span) {
        long descriptor = space.spans().descriptor(span);
        int sizeClass = SpanTable.sizeClass(descriptor);
        long cellBytes = space.spans().cellBytes(descriptor, span);
        if (poisoning) {
            forEachWhite(span, object -> poison(object, cellBytes));
        }
        boolean large = sizeClass == SpanTable.LARGE;
        long end = span + (large ? Pages.BYTES : space.spans().spanBytes(span));
        int cells = large ? 1 : SizeClasses.cellsPerSpan(sizeClass);
        long counts = table.sweep(span, end, colours);
        int dead = ColourTable.dead(counts);
        int live = ColourTable.live(counts);
        if (live == 0) {
            space.freeSpan(span);
        } else if (cells - live > cells / 32) {
            // With fewer free cells, taking the span would cost more than they are worth.
            space.offerPartlyFree(span, descriptor, (int) ((cells - live) * cellBytes));
        }
        return dead * cellBytes;
    }

    /** Returns whether there was any. */
    private boolean forEachWhite(long span, LongConsumer visitor) {
        long cellBytes = space.bytesOf(span);
        boolean any = false;
        for (long cell = span, last = span + space.spans().spanBytes(span) - cellBytes;
                cell <= last;
                cell += cellBytes) {
            if (condemns(cell)) {
                visitor.accept(cell);
                any = true;
            }
        }
        return any;
    }

    private static void poison(long object, long bytes) {
        for (long at = object; at < object + bytes; at += Long.BYTES) {
            Memory.store(at, POISON);
        }
    }
}
