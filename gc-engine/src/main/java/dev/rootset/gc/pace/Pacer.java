package dev.rootset.gc.pace;

import dev.rootset.gc.CycleKind;

/**
 * Decides when cycles start and of which kind, from what the last ones cost and freed. It has no threads and no clock.
 *
 * <ol>
 *   <li>After a full cycle the heap may grow by its <em>headroom</em>, to the <em>goal</em>. The headroom is as much again
 *       as is live, times the <em>stretch</em>.
 *   <li>The stretch is feedback on cost. It rises while collecting takes more than a tenth of a core, and falls back to 1
 *       below a twentieth. The configured growth and the limit bound the headroom, at the <em>ceiling</em>.
 *   <li>A cycle starts a <em>runway</em> short of the goal: what mutators allocated during the last ones of its kind, and
 *       more if they had to help. If it falls behind all the same, {@link Pace#wordsBehind} has them help.
 *   <li>Minor cycles run for as long as {@link Generations} finds that they pay, and they leave a full one its runway.
 * </ol>
 */
public final class Pacer {
    /** Keeps a small heap from collecting all the time. */
    static final long MIN_HEADROOM_BYTES = 32 << 20;

    private static final long MIN_STEP_BYTES = 32 << 10;
    private static final long MAX_NURSERY_BYTES = 256 << 20;
    private static final double CPU_SHARE = 0.1;
    private static final double MAX_STRETCH = 16;

    private final boolean generational;
    private final boolean stopsTheWorld;
    private final double growth;
    private final Generations generations = new Generations();

    private long maxBytes;
    private long liveBytes;
    private long liveAfterFullBytes;
    private double stretch = 1;
    private long minorRunwayBytes;
    private long fullRunwayBytes;
    private long fullCpuNanos;
    private double bytesPerNano;
    private long unusedPageBytes;
    private long minorWords;
    private double fullWordsPerLiveByte = 1.0 / Long.BYTES;
    private volatile Pace pace;

    /**
     * @param stopsTheWorld whether mutators stand still during a cycle, which then needs no runway
     * @param growthPercent the most headroom, as a percentage of the live data
     */
    public Pacer(boolean generational, boolean stopsTheWorld, int growthPercent, long maxBytes) {
        this.stopsTheWorld = stopsTheWorld;
        this.generational = generational;
        this.growth = growthPercent / 100.0;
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

    /** Goes on as if a full cycle had just found this much alive. */
    public synchronized void assumeLive(long bytes) {
        liveBytes = bytes;
        liveAfterFullBytes = bytes;
        pace = plan();
    }

    public synchronized void cycleEnded(CycleResult cycle) {
        // A cycle that somebody asked for early says little about the cost of those that allocation calls for.
        boolean paced = cycle.startBytes() - liveBytes >= (pace.triggerBytes() - liveBytes) / 2;
        adjustStretch(cycle, paced);
        if (paced) {
            bytesPerNano = (double) (cycle.startBytes() - liveBytes + cycle.allocatedBytes())
                    / Math.max(1, cycle.periodNanos());
            unusedPageBytes = Math.max(0, cycle.startPageBytes() - cycle.startBytes());
        }
        liveBytes = cycle.liveBytes();
        if (cycle.kind() == CycleKind.FULL) {
            liveAfterFullBytes = liveBytes;
            fullRunwayBytes = runwayAfter(cycle, fullRunwayBytes);
            if (cycle.scannedWords() > 0) {
                fullWordsPerLiveByte = (double) cycle.scannedWords() / Math.max(liveBytes, MIN_STEP_BYTES);
            }
            fullCpuNanos = cycle.cpuNanos();
            generations.fullEnded(cycle);
        } else if (paced) {
            minorRunwayBytes = runwayAfter(cycle, minorRunwayBytes);
            minorWords = cycle.scannedWords();
            generations.minorEnded(cycle, pace.goalBytes() - liveAfterFullBytes);
        }
        pace = plan();
    }

    private void adjustStretch(CycleResult cycle, boolean paced) {
        double excess = cycle.cpuNanos() / (CPU_SHARE * Math.max(1, cycle.periodNanos()));
        if (excess > 1 && paced) {
            stretch = Math.min(MAX_STRETCH, stretch * Math.min(2, Math.sqrt(excess)));
        } else if (excess < 0.5) {
            stretch = Math.max(1, stretch * Math.max(0.5, Math.sqrt(2 * excess)));
        }
    }

    /** Quick to rise and slow to fall: starting late costs stalls, and starting early only a little work. */
    private static long runwayAfter(CycleResult cycle, long runwayBytes) {
        double assistedShare = (double) cycle.assistedWords() / Math.max(1, cycle.scannedWords());
        return Math.max((long) (cycle.allocatedBytes() * (1.25 + 2 * assistedShare)), runwayBytes - runwayBytes / 4);
    }

    private Pace plan() {
        long headroom = withinPages(headroom(Math.min(stretch, growth)));
        long goal = liveAfterFullBytes + headroom;
        long ceiling = liveAfterFullBytes + headroom(growth);
        long fullWords = (long) (fullWordsPerLiveByte * liveAfterFullBytes);
        // Allocation may have sped up since the last full cycle, and minor ones show that.
        long fullTrigger = goal - runway(Math.max(fullRunwayBytes, (long) (bytesPerNano * fullCpuNanos)), headroom);
        boolean promotedLittle = liveBytes - liveAfterFullBytes <= headroom / 2 && liveBytes < fullTrigger;
        if (generational && promotedLittle && generations.minorsPay()) {
            // A small nursery stays in the processor's cache, and a large one gives objects time to die.
            double wanted = stretch * Math.min(Math.max(headroom(1) / 4, MIN_HEADROOM_BYTES / 2), MAX_NURSERY_BYTES);
            long room = goal - liveBytes;
            long nursery = Math.max(MIN_STEP_BYTES, Math.min((long) wanted, room - runway(minorRunwayBytes, room)));
            return new Pace(CycleKind.MINOR, liveBytes + nursery, goal, ceiling, liveBytes, minorWords, fullWords);
        }
        long trigger = Math.max(liveBytes + MIN_STEP_BYTES, fullTrigger);
        return new Pace(CycleKind.FULL, trigger, goal, ceiling, liveBytes, minorWords, fullWords);
    }

    private long runway(long measuredBytes, long roomBytes) {
        // Until a cycle of the kind has been seen, nothing says that it will be quick.
        long wanted = measuredBytes == 0 ? roomBytes / 4 : measuredBytes;
        return stopsTheWorld ? 0 : Math.clamp(wanted, roomBytes / 16, roomBytes - roomBytes / 8);
    }

    /**
     * Less headroom, if the pages would otherwise pass the limit for the free cells that allocation has no use for. Pages
     * past the limit are given back after each cycle, and a large heap would then fault them in again each time.
     */
    private long withinPages(long headroom) {
        long fitting = maxBytes - liveAfterFullBytes - unusedPageBytes;
        return Math.min(headroom, Math.max(fitting, Math.max(headroom / 2, 4 * MIN_HEADROOM_BYTES)));
    }

    /** So many times the live data, within the limit. */
    private long headroom(double times) {
        long live = liveAfterFullBytes;
        long wanted = Math.max(MIN_HEADROOM_BYTES, (long) (times * Math.max(live, MIN_HEADROOM_BYTES)));
        // At or past the limit, cycles are spaced by a share of the heap, so that their cost stays linear.
        long least = Math.max(4 * MIN_STEP_BYTES, live > maxBytes ? live / 2 : live / 16);
        return Math.max(least, Math.min(wanted, maxBytes - live));
    }
}
