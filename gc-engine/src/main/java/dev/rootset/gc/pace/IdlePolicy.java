package dev.rootset.gc.pace;

/** Decides what a heap does by itself when too little is allocated to move the {@link Pacer}. It has no clock. */
public final class IdlePolicy {
    static final long QUIET_NANOS = 1_500_000_000L;
    // A heap with a trickle of writes is never quiet.
    static final long OVERDUE_NANOS = 60_000_000_000L;

    private static final int REST_PER_CYCLE_TIME = 4;
    private static final int MAX_BACK_OFFS = 6;

    /** What to do now. */
    public enum Action {
        NOTHING,
        /** Run a full cycle. */
        COLLECT,
        /** Give every free page back. */
        SHRINK
    }

    /**
     * Two counts that never fall, of the ways in which an object can become garbage.
     *
     * @param changes allocation and writes
     * @param frameDrops frames letting go of words that a cycle saw
     */
    public record Stirs(long changes, long frameDrops) {}

    private Stirs atFullCycle = new Stirs(0, 0);
    private long changes;
    private long changedNanos;
    private long fullCycleEndNanos;
    private long fullCycleNanos;
    private int backOffs;

    public IdlePolicy(long nowNanos) {
        changedNanos = nowNanos;
        fullCycleEndNanos = nowNanos;
    }

    /** A full cycle has begun, and will find all the garbage made until now. */
    public synchronized void fullCycleBegan(Stirs stirs) {
        // Each cycle catches some readers' frames, so on a heap that is only read it would call for the next.
        backOffs = stirs.changes == atFullCycle.changes ? Math.min(backOffs + 1, MAX_BACK_OFFS) : 0;
        atFullCycle = stirs;
    }

    public synchronized void fullCycleEnded(long nowNanos, long durationNanos) {
        fullCycleEndNanos = nowNanos;
        fullCycleNanos = durationNanos;
    }

    public synchronized Action decide(long nowNanos, Stirs stirs) {
        if (stirs.changes != changes) {
            changes = stirs.changes;
            changedNanos = nowNanos;
        }
        boolean quiet = nowNanos - changedNanos >= QUIET_NANOS;
        long rested = nowNanos - fullCycleEndNanos;
        if (stirs.changes != atFullCycle.changes) {
            boolean due = quiet || rested >= OVERDUE_NANOS + 100 * fullCycleNanos;
            return due && rested >= REST_PER_CYCLE_TIME * fullCycleNanos ? Action.COLLECT : Action.NOTHING;
        }
        if (stirs.frameDrops != atFullCycle.frameDrops
                && rested >= Math.max(QUIET_NANOS, REST_PER_CYCLE_TIME * fullCycleNanos) << backOffs) {
            return Action.COLLECT;
        }
        return quiet ? Action.SHRINK : Action.NOTHING;
    }
}
