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
 *   <li>The past is a poor guide to a heap that grows or speeds up. So a full cycle's work is forecast as if the live data
 *       went on growing, and its runway follows the rate of allocation, which is reviewed as the headroom fills.
 *   <li>Minor cycles run for as long as {@link Generations} finds that they pay, and they leave a full one its runway.
 * </ol>
 */
public final class Pacer {
    /** The least headroom, which keeps a small heap from collecting all the time. */
    static final long MIN_HEADROOM_BYTES = 32 << 20;

    private static final long MIN_STEP_BYTES = 32 << 10;
    private static final long MAX_NURSERY_BYTES = 256 << 20;
    private static final int REVIEWS_PER_HEADROOM = 8;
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
    // How long the last full cycle took, in time of allocation at the rate before it. Less than it seems if that
    // slowed.
    private double fullNanos;
    private double bytesPerNano;
    // The share of recent allocation by which the live data grew.
    private double retention;
    // What was in use at the last review or the last cycle's end, and how long after that end.
    private long reviewedBytes;
    private long reviewedNanos;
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
        reviewedBytes = bytes;
        pace = plan();
    }

    /**
     * Revises the pace between cycles. It is called once {@link Pace#reviewBytes} are in use, {@code nanos} after the
     * last cycle ended.
     */
    public synchronized Pace review(long usedBytes, long nanos) {
        if (usedBytes >= pace.reviewBytes() && nanos > reviewedNanos) {
            bytesPerNano = (double) (usedBytes - reviewedBytes) / (nanos - reviewedNanos);
            reviewedBytes = usedBytes;
            reviewedNanos = nanos;
            // A minor cycle that is planned goes ahead, since it will make room for the full one.
            pace = plan(pace.kind());
        }
        return pace;
    }

    public synchronized void cycleEnded(CycleResult cycle) {
        // A cycle that somebody asked for early says little about the cost of those that allocation calls for.
        boolean paced = cycle.startBytes() - liveBytes >= (pace.triggerBytes() - liveBytes) / 2;
        adjustStretch(cycle, paced);
        double rateBefore = paced ? bytesPerNano : 0;
        if (paced) {
            bytesPerNano = (double) (cycle.startBytes() - liveBytes + cycle.allocatedBytes())
                    / Math.max(1, cycle.periodNanos());
            unusedPageBytes = Math.max(0, cycle.startPageBytes() - cycle.startBytes());
        }
        liveBytes = cycle.liveBytes();
        reviewedBytes = cycle.startBytes() + cycle.allocatedBytes() - cycle.reclaimedBytes();
        reviewedNanos = 0;
        if (cycle.kind() == CycleKind.FULL) {
            retention = retentionAfter(generations.minorReclaimedBytes() + cycle.reclaimedBytes());
            liveAfterFullBytes = liveBytes;
            fullRunwayBytes = runwayAfter(cycle, fullRunwayBytes);
            if (cycle.scannedWords() > 0) {
                fullWordsPerLiveByte = (double) cycle.scannedWords() / Math.max(liveBytes, MIN_STEP_BYTES);
            }
            fullCpuNanos = cycle.cpuNanos();
            fullNanos = rateBefore > 0 ? Math.min((double) fullCpuNanos, fullRunwayBytes / rateBefore) : fullCpuNanos;
            generations.fullEnded();
        } else if (paced) {
            minorRunwayBytes = runwayAfter(cycle, minorRunwayBytes);
            minorWords = cycle.scannedWords();
            generations.minorEnded(cycle, pace.goalBytes() - liveAfterFullBytes, fullCpuNanos);
            retention = Math.min(retention, retentionAfter(generations.minorReclaimedBytes()));
        }
        pace = plan();
    }

    private double retentionAfter(long freedSinceFullBytes) {
        long grownBytes = Math.max(0, liveBytes - liveAfterFullBytes);
        return (double) grownBytes / Math.max(1, grownBytes + freedSinceFullBytes);
    }

    private void adjustStretch(CycleResult cycle, boolean paced) {
        double excess = cycle.cpuNanos() / (CPU_SHARE * Math.max(1, cycle.periodNanos()));
        if (excess > 1 && paced) {
            stretch = Math.min(MAX_STRETCH, stretch * Math.min(2, Math.sqrt(excess)));
        } else if (excess < 0.5) {
            stretch = Math.max(1, stretch * Math.max(0.5, Math.sqrt(2 * excess)));
        }
    }

    /**
     * The runway to use after a cycle. It is quick to rise and slow to fall: starting late costs stalls, and starting
     * early only a little work.
     */
    private static long runwayAfter(CycleResult cycle, long runwayBytes) {
        double assistedShare = (double) cycle.assistedWords() / Math.max(1, cycle.scannedWords());
        return Math.max((long) (cycle.allocatedBytes() * (1.25 + 2 * assistedShare)), runwayBytes - runwayBytes / 4);
    }

    private Pace plan() {
        boolean promotedLittle = liveBytes - liveAfterFullBytes <= headroom() / 2 && liveBytes < fullTrigger();
        return plan(generational && promotedLittle && generations.minorsPay() ? CycleKind.MINOR : CycleKind.FULL);
    }

    private Pace plan(CycleKind kind) {
        long headroom = headroom();
        long goal = liveAfterFullBytes + headroom;
        long wanted = kind == CycleKind.FULL ? fullTrigger() : liveBytes + nursery(goal - liveBytes);
        long trigger = Math.max(liveBytes + MIN_STEP_BYTES, wanted);
        return new Pace(
                kind,
                trigger,
                reviewedBytes + Math.max(headroom, MIN_HEADROOM_BYTES) / REVIEWS_PER_HEADROOM,
                goal,
                liveAfterFullBytes + headroom(growth),
                liveBytes,
                minorWords,
                (long) (fullWordsPerLiveByte * (liveAfterFullBytes + retention * (trigger - liveAfterFullBytes))));
    }

    private long fullTrigger() {
        long headroom = headroom();
        double nanos = fullNanos * (1 + retention * headroom / Math.max(liveAfterFullBytes, MIN_HEADROOM_BYTES));
        long runway = runway(Math.max(fullRunwayBytes, (long) (bytesPerNano * nanos)), headroom);
        return liveAfterFullBytes + headroom - runway;
    }

    /**
     * The nursery's size. A small nursery stays in the processor's cache, and a large one gives objects time to die.
     */
    private long nursery(long roomBytes) {
        double wanted = stretch * Math.min(Math.max(headroom(1) / 4, MIN_HEADROOM_BYTES / 2), MAX_NURSERY_BYTES);
        return Math.min((long) wanted, roomBytes - runway(minorRunwayBytes, roomBytes));
    }

    private long headroom() {
        return withinPages(headroom(Math.min(stretch, growth)));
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

    /** A headroom of so many times the live data, within the limit. */
    private long headroom(double times) {
        long live = liveAfterFullBytes;
        long wanted = Math.max(MIN_HEADROOM_BYTES, (long) (times * Math.max(live, MIN_HEADROOM_BYTES)));
        // At or past the limit, cycles are spaced by a share of the heap, so that their cost stays linear.
        long least = Math.max(4 * MIN_STEP_BYTES, live > maxBytes ? live / 2 : live / 16);
        return Math.max(least, Math.min(wanted, maxBytes - live));
    }
}
