package dev.rootset.gc.pace;

/**
 * Judges whether minor cycles pay, by their yield: the bytes that they free for their processor time.
 *
 * <p>A <em>period</em> is a full cycle and the minor ones before it. One more minor cycle is worth running while it
 * yields more than the period would as a whole if it ended now. Where even the first does not, as when objects outlive
 * the nursery and then die, the next periods have none. Ever more of them pass before one is tried again.
 */
final class Generations {
    private static final int MAX_PERIODS_WITHOUT_MINORS = 16;

    // Sums over this period's minor cycles.
    private long minorCpuNanos;
    private long minorReclaimedBytes;
    private int minors;

    private boolean paying = true;
    private int periodsToSkip;
    private int lastSkip;

    boolean minorsPay() {
        return paying;
    }

    /** What this period's minor cycles have freed. */
    long minorReclaimedBytes() {
        return minorReclaimedBytes;
    }

    /** The full cycle that ends the period will free about {@code headroomBytes}, in {@code fullCpuNanos} if known. */
    void minorEnded(CycleResult minor, long headroomBytes, long fullCpuNanos) {
        double periodYield = (double) (minorReclaimedBytes + headroomBytes) / (minorCpuNanos + fullCpuNanos + 1);
        paying = fullCpuNanos == 0 || minor.reclaimedBytes() >= periodYield * minor.cpuNanos();
        minorCpuNanos += minor.cpuNanos();
        minorReclaimedBytes += minor.reclaimedBytes();
        if (++minors == 1) {
            // One poor result may be chance, so it costs no period.
            periodsToSkip = paying ? 0 : lastSkip;
            lastSkip = paying ? 0 : Math.clamp(2L * lastSkip, 2, MAX_PERIODS_WITHOUT_MINORS);
        }
    }

    void fullEnded() {
        minorCpuNanos = 0;
        minorReclaimedBytes = 0;
        minors = 0;
        paying = periodsToSkip == 0;
        periodsToSkip = Math.max(0, periodsToSkip - 1);
    }
}
