package dev.rootset.store.budget;

import java.util.concurrent.Semaphore;

/**
 * Lets other requests run beside a long one. Nothing preempts a virtual thread, so a long request would otherwise keep
 * one of the few carrier threads to itself.
 *
 * <p>Yielding alone is not enough in a crowd, since a short request would wait for one turn of every long one. So long
 * requests queue for their turns, and no more of them are runnable than there are processors.
 */
public final class Yielder {
    private static final long LEAST_TURN_NANOS = 200_000;
    private static final long LONGEST_TURN_NANOS = 2_000_000;
    /** However many short requests wait, a long one works for this fraction of the time that it waited for them. */
    private static final int WAIT_PER_WORK = 4;
    /** A request counts as long after this many turns. */
    private static final int FREE_TURNS = 8;

    private static final Semaphore PROCESSORS =
            new Semaphore(Runtime.getRuntime().availableProcessors(), true);

    private boolean queues;
    private boolean holdsProcessor;
    private int turns;
    private long turnStartNanos;
    private long turnNanos;

    /** {@code queues} is false for work that others may be waiting for, which must not wait behind them. */
    public Yielder(boolean queues) {
        this.queues = queues;
    }

    /** Whether the current turn is over. The first call begins the first turn. */
    public boolean isDue() {
        if (!Thread.currentThread().isVirtual()) {
            return false;
        }
        long now = System.nanoTime();
        if (turnNanos == 0) {
            turnStartNanos = now;
            turnNanos = LEAST_TURN_NANOS;
        }
        return now - turnStartNanos >= turnNanos;
    }

    /** Ends the turn, and waits for the next. */
    @SuppressWarnings("ThreadPriorityCheck") // For a virtual thread, yield is no mere hint.
    public void giveWay() {
        leaveProcessor();
        long start = System.nanoTime();
        Thread.yield();
        turnNanos = Math.clamp((System.nanoTime() - start) / WAIT_PER_WORK, LEAST_TURN_NANOS, LONGEST_TURN_NANOS);
        if (queues && ++turns > FREE_TURNS) {
            PROCESSORS.acquireUninterruptibly();
            holdsProcessor = true;
        }
        turnStartNanos = System.nanoTime();
    }

    /**
     * Gives up the work's place among the runnable long requests. It must be called before any other wait, and at the
     * end of the work.
     */
    public void leaveProcessor() {
        if (holdsProcessor) {
            holdsProcessor = false;
            PROCESSORS.release();
        }
    }

    /** From now on the work still yields, but no longer waits behind other long requests. */
    public void stopQueueing() {
        queues = false;
        leaveProcessor();
    }
}
