package dev.rootset.gc.pace;

/**
 * Decides when a heap collects, and how many free pages it keeps, where too little is allocated to move the {@link
 * Pacer}. It has no clock.
 *
 * <p>Garbage should be found within seconds, since finalizers and weak references wait for that, but not at any price.
 * These cycles draw on a credit of processor time that grows at 3% of a core. A heap that has fallen quiet may also
 * spend what it has saved, so that one deletion after a calm period is collected at once.
 */
public final class IdlePolicy {
    static final long QUIET_NANOS = 1_500_000_000L;

    /** A heap that is never quiet lets its garbage wait this long. */
    static final long BUSY_WAIT_NANOS = 2_000_000_000L;

    private static final int REST_PER_CPU_TIME = 33;
    private static final int SAVED_CYCLES = 2;
    private static final int MAX_BACK_OFFS = 6;

    /** A heap keeps the free pages that it would fill in this time, at its recent rate of allocation. */
    private static final long KEEP_PAGES_NANOS = 30_000_000_000L;

    /**
     * Counts that never fall.
     *
     * @param changes whatever may have made an object garbage, but for frames
     * @param frameDrops frames letting go of words that a cycle saw
     */
    public record MutationCounts(long changes, long frameDrops) {}

    private MutationCounts atFullCycle = new MutationCounts(0, 0);
    private long changes;
    private long changedNanos;
    private long firstChangedNanos;
    private long fullCycleEndNanos;
    private long restNanos;
    private int backOffs;

    // When the cycles that this policy has started will have been paid for.
    private long paidAtNanos;

    private long allocatedBytes;
    private long sampledNanos;
    private long pagesWantedBytes = Long.MAX_VALUE;

    public IdlePolicy(long nowNanos) {
        changedNanos = nowNanos;
        fullCycleEndNanos = nowNanos;
        paidAtNanos = nowNanos;
        sampledNanos = nowNanos;
    }

    /** A full cycle has begun, and will find all the garbage made until now. */
    public synchronized void fullCycleBegan(MutationCounts counts) {
        // Each cycle catches some readers' frames, so on a heap that is only read it would call for the next.
        backOffs = counts.changes == atFullCycle.changes ? Math.min(backOffs + 1, MAX_BACK_OFFS) : 0;
        atFullCycle = counts;
        changes = counts.changes;
    }

    public synchronized void fullCycleEnded(long nowNanos, long cpuNanos) {
        fullCycleEndNanos = nowNanos;
        // What is owed shrinks with the heap, or a large heap that was emptied would wait as if it were still large.
        restNanos = REST_PER_CPU_TIME * cpuNanos;
        paidAtNanos = nowNanos + Math.min(paidAtNanos - nowNanos, SAVED_CYCLES * restNanos);
    }

    /** Whether to start a full cycle now. A yes is charged to the credit. */
    public synchronized boolean shouldCollect(long nowNanos, MutationCounts counts) {
        if (counts.changes != changes) {
            firstChangedNanos = changes == atFullCycle.changes ? nowNanos : firstChangedNanos;
            changes = counts.changes;
            changedNanos = nowNanos;
        }
        boolean due = isDue(nowNanos, counts);
        if (due) {
            paidAtNanos = nowNanos + Math.max(0, paidAtNanos - nowNanos) + restNanos;
        }
        return due;
    }

    /** How many bytes of free pages are worth keeping, given all that was ever allocated. */
    public synchronized long freePagesWanted(long nowNanos, long allocatedEverBytes) {
        long elapsedNanos = nowNanos - sampledNanos;
        if (elapsedNanos >= QUIET_NANOS) {
            pagesWantedBytes =
                    (long) ((double) (allocatedEverBytes - allocatedBytes) * KEEP_PAGES_NANOS / elapsedNanos);
            allocatedBytes = allocatedEverBytes;
            sampledNanos = nowNanos;
        }
        // A burst that has begun since the last sample must not lose the pages that it is about to use.
        return Math.max(pagesWantedBytes, (allocatedEverBytes - allocatedBytes) * (KEEP_PAGES_NANOS / QUIET_NANOS));
    }

    private boolean isDue(long nowNanos, MutationCounts counts) {
        long rested = nowNanos - fullCycleEndNanos;
        if (counts.changes == atFullCycle.changes) {
            return counts.frameDrops != atFullCycle.frameDrops
                    && rested >= Math.max(QUIET_NANOS << backOffs, restNanos);
        }
        if (nowNanos - changedNanos >= QUIET_NANOS) {
            return paidAtNanos - nowNanos <= (SAVED_CYCLES - 1) * restNanos;
        }
        return nowNanos - firstChangedNanos >= BUSY_WAIT_NANOS && rested >= restNanos && paidAtNanos - nowNanos <= 0;
    }
}
