package dev.rootset.gc.pace;

/**
 * Decides when a heap is worth defragmenting, which takes a walk of all its objects. It has no clock. The measure is the
 * <em>waste</em>: free cells on sparse pages that allocation is not filling.
 */
public final class DefragmentationPolicy {
    /** How often the waste is measured. Free cells count as unused if too few were taken in this time. */
    public static final long LOOK_NANOS = 1_000_000_000L;

    private static final long MIN_WASTE_BYTES = 2 << 20;
    private static final int REST_PER_WORK = 9;
    private static final int MAX_BACK_OFFS = 6;

    private long lookedNanos;
    private long restsUntilNanos;
    private boolean wastefulAtLastLook;

    // What the last defragmentation began with, until a look finds the heap well packed; else 0.
    private long lastWasteBytes;
    private int backOffs;

    public DefragmentationPolicy(long nowNanos) {
        lookedNanos = nowNanos;
        restsUntilNanos = nowNanos;
    }

    public synchronized boolean isTimeToLook(long nowNanos) {
        return nowNanos - lookedNanos >= LOOK_NANOS;
    }

    /**
     * Whether to defragment now. It takes two wasteful looks in a row, since allocation has had no time to fill what a
     * sweep has only just found.
     */
    public synchronized boolean isDue(long nowNanos, long wasteBytes, long liveBytes) {
        boolean wasteful = wasteBytes >= Math.max(MIN_WASTE_BYTES, liveBytes / 8);
        boolean due = wasteful && wastefulAtLastLook && nowNanos - restsUntilNanos >= 0;
        lookedNanos = nowNanos;
        wastefulAtLastLook = wasteful && !due;
        if (!wasteful && nowNanos - restsUntilNanos >= 0) {
            lastWasteBytes = 0;
        }
        return due;
    }

    /**
     * Notes that a defragmentation has ended. One that follows another and finds nearly as much waste has not helped,
     * so the next waits twice as long.
     */
    public synchronized void ended(long nowNanos, long durationNanos, long wasteBytes) {
        boolean inVain = lastWasteBytes > 0 && wasteBytes >= lastWasteBytes - lastWasteBytes / 4;
        backOffs = inVain ? Math.min(backOffs + 1, MAX_BACK_OFFS) : 0;
        lastWasteBytes = wasteBytes;
        restsUntilNanos = nowNanos + (Math.max(LOOK_NANOS, REST_PER_WORK * durationNanos) << backOffs);
    }
}
