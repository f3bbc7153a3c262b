package dev.rootset.store.value;

import dev.rootset.gc.Mutator;

/**
 * The safepoint of a long loop, which also lets other requests have a turn. Nothing preempts a virtual thread, so a
 * large request would else keep one of the few carrier threads to itself.
 */
public final class Turns {
    private static final int STEPS_BETWEEN_LOOKS = 512;
    private static final long LEAST_TURN_NANOS = 200_000;
    // However many others wait, the loop works for this share of the time that it waited.
    private static final int WAIT_PER_WORK = 4;

    private final Mutator m;
    private int steps;
    private long turnStartNanos;
    private long turnNanos;

    public Turns(Mutator m) {
        this.m = m;
    }

    /** A safepoint. */
    public void poll() {
        if (++steps == STEPS_BETWEEN_LOOKS) {
            steps = 0;
            giveWayIfDue();
        }
        m.poll();
    }

    @SuppressWarnings("ThreadPriorityCheck") // For a virtual thread it is no mere hint.
    private void giveWayIfDue() {
        long now = System.nanoTime();
        if (!Thread.currentThread().isVirtual() || (turnNanos > 0 && now - turnStartNanos < turnNanos)) {
            return;
        }
        if (turnNanos > 0) {
            m.park();
            Thread.yield();
            m.unpark();
        }
        turnStartNanos = System.nanoTime();
        turnNanos = Math.max(LEAST_TURN_NANOS, (turnStartNanos - now) / WAIT_PER_WORK);
    }
}
