package dev.rootset.gc.pace;

import dev.rootset.gc.CycleKind;

/**
 * Decides when cycles start, of which kind, and how much mutators must help. It has no threads and no clock.
 *
 * <p>After a full cycle the heap may grow by its <em>headroom</em>: as much again as is live, within the limit. That
 * is the goal. A full cycle starts a <em>runway</em> short of it, judged by what was allocated during the last ones.
 * With generations, a minor cycle runs for each quarter of the headroom until survivors have used up half of it.
 * A small heap waits longer, for up to half the room that is left, since a cycle's fixed costs weigh more there.
 */
public final class Pacer {
    /** Keeps a small heap from collecting all the time. */
    static final long MIN_HEADROOM_BYTES = 32 << 20;

    /** One minor cycle that got little processor time can promote the whole headroom, which says nothing of the next. */
    public static final int MIN_MINORS_PER_FULL = 2;

    private static final long MIN_STEP_BYTES = 32 << 10;
    private static final long MAX_NURSERY_BYTES = 256 << 20;
    private static final int MIN_ASSIST_RATIO = 2;
    private static final int MAX_ASSIST_RATIO = 64;

    /**
     * What holds until the next cycle ends. All figures are levels of used bytes.
     *
     * @param kind the next cycle's kind
     * @param triggerBytes where it starts
     * @param assistBytes from where mutators help with it
     * @param goalBytes where it should have ended
     * @param liveBytes what survived the last cycle
     */
    public record Pace(CycleKind kind, long triggerBytes, long assistBytes, long goalBytes, long liveBytes) {
        /** How many bytes to scan for each one allocated, so that marking all that is live ends by the goal. */
        public long assistRatio(long usedBytes) {
            return Math.clamp(2 * liveBytes / Math.max(1, goalBytes - usedBytes), MIN_ASSIST_RATIO, MAX_ASSIST_RATIO);
        }
    }

    private final boolean generational;
    private final boolean stopsTheWorld;
    private long maxBytes;
    private long liveBytes;
    private long liveAfterFullBytes;
    private long runwayBytes;
    private long minorsSinceFull;
    private volatile Pace pace;

    public Pacer(boolean generational, long maxBytes) {
        this(generational, false, maxBytes);
    }

    /** A collector that stops the world for all its work needs no runway. */
    public Pacer(boolean generational, boolean stopsTheWorld, long maxBytes) {
        this.stopsTheWorld = stopsTheWorld;
        this.generational = generational;
        this.maxBytes = maxBytes;
        pace = plan();
    }

    public Pace pace() {
        return pace;
    }

    public synchronized void setMaxBytes(long bytes) {
        maxBytes = bytes;
        pace = plan();
    }

    /** Takes note of a cycle that left {@code survivedBytes}, while mutators allocated {@code allocatedBytes}. */
    public synchronized void cycleEnded(CycleKind kind, long survivedBytes, long allocatedBytes) {
        liveBytes = survivedBytes;
        minorsSinceFull = kind == CycleKind.FULL ? 0 : minorsSinceFull + 1;
        if (kind == CycleKind.FULL) {
            liveAfterFullBytes = survivedBytes;
            // Quick to rise and slow to fall: starting late costs stalls, starting early only a little work.
            runwayBytes = Math.max(allocatedBytes + allocatedBytes / 4, runwayBytes - runwayBytes / 4);
        }
        pace = plan();
    }

    private Pace plan() {
        long headroom = headroom();
        long goal = liveAfterFullBytes + headroom;
        long runway = stopsTheWorld ? 0 : Math.clamp(runwayBytes, headroom / 8, headroom / 2);
        long smallNursery = Math.min(goal - liveBytes, MIN_HEADROOM_BYTES) / 2;
        long nursery = Math.clamp(Math.max(headroom / 4, smallNursery), MIN_STEP_BYTES, MAX_NURSERY_BYTES);
        if (generational && liveBytes - liveAfterFullBytes <= headroom / 2) {
            long trigger = liveBytes + nursery;
            return new Pace(CycleKind.MINOR, trigger, trigger + Math.max(nursery / 2, headroom / 8), goal, liveBytes);
        }
        long trigger = Math.max(liveBytes + MIN_STEP_BYTES, goal - runway);
        CycleKind kind = generational && minorsSinceFull < MIN_MINORS_PER_FULL ? CycleKind.MINOR : CycleKind.FULL;
        return new Pace(kind, trigger, Math.max(trigger, goal - headroom / 8), goal, liveBytes);
    }

    private long headroom() {
        long live = liveAfterFullBytes;
        // At or past the limit, cycles are spaced by a share of the heap, so that their cost stays linear.
        long least = Math.max(4 * MIN_STEP_BYTES, live > maxBytes ? live / 2 : live / 16);
        return Math.max(least, Math.min(Math.max(live, MIN_HEADROOM_BYTES), maxBytes - live));
    }
}
