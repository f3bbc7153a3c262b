package dev.rootset.gc.runtime;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One try at doing some work with the world stopped. {@link Safepoints} drives it through these states:
 *
 * <pre>
 * ANNOUNCED   A handshake is under way, and the mutators run.
 * STOPPING    All have answered. Now they stop at their next safepoint, and parked ones stay parked.
 * WORKING     All have stopped, and one thread does work that would also be safe beside them.
 * COMMITTED   That thread does work that is not.
 * OVER        The mutators run.
 * </pre>
 *
 * <p>Until it is committed, a stop <em>lapses</em> at its deadline: any thread that finds it overdue ends it and runs
 * on. So neither a mutator nor a collector thread that has lost its processor can hold up the others for longer. Work
 * that ends late may still commit if no mutator has come by, since the world is then as it was. If what remains after the
 * commit is {@linkplain #commit(Runnable) repeatable}, nobody waits for that either, but does it.
 */
public final class Pause {
    /** Who may do the work, and when it can no longer lapse. */
    enum Kind {
        /** The thread that asked does the work, committed from its start. */
        LONG,
        /** Any thread may do the work, committed from its start. */
        BRIEF,
        /** Any thread may do the work, which calls {@link #commit} itself. */
        BOUNDED
    }

    private static final int ANNOUNCED = 0;
    // For the moment in which one thread notes the time, before it stops the others.
    private static final int STARTING = 1;
    private static final int STOPPING = 2;
    private static final int WORKING = 3;
    private static final int COMMITTED = 4;
    private static final int OVER = 5;

    final Kind kind;
    final long handshake;

    /** {@link #tryToWork}, made beforehand, since making the first of a kind of lambda takes a millisecond. */
    final BooleanSupplier worker = this::tryToWork;

    private final Consumer<Pause> work;
    private final long limitNanos;
    private final long staleAfterNanos;
    private final Thread requester = Thread.currentThread();
    private final long announcedNanos = System.nanoTime();
    private final AtomicInteger state = new AtomicInteger(ANNOUNCED);
    private final CompletableFuture<Boolean> released = new CompletableFuture<>();

    // Those that have still to finish with it: whoever ends it, and the thread that does the work.
    private final AtomicInteger unfinished = new AtomicInteger(1);
    private volatile boolean awaited;
    private volatile long lapsedNanos;

    // What is left to do once it is committed, if any thread may do that.
    private volatile @Nullable Runnable rest;

    // Each has one writer. The requester reads them once the pause has finished.
    private long startNanos;
    private long nanos = -1;
    private boolean stopped;
    private boolean committed;
    private @Nullable Throwable failure;

    /**
     * @param limitNanos how long after it begins the stop lapses
     * @param staleAfterNanos if the handshake takes longer than this, the world is not stopped at all
     */
    Pause(Kind kind, long handshake, long limitNanos, long staleAfterNanos, Consumer<Pause> work) {
        this.kind = kind;
        this.handshake = handshake;
        this.limitNanos = limitNanos;
        this.staleAfterNanos = staleAfterNanos;
        this.work = work;
    }

    /** When bounded work should give up, which leaves it some time to commit. */
    public long workDeadlineNanos() {
        return startNanos + limitNanos - limitNanos / 4;
    }

    /** Keeps the world stopped until the work returns. False if the stop has lapsed, and mutators may have run. */
    public boolean commit() {
        long overdueNanos = -remainingNanos();
        if (overdueNanos > 0 && !awaited) {
            lapsedNanos = overdueNanos;
        }
        committed = state.compareAndSet(WORKING, COMMITTED);
        return committed;
    }

    /**
     * Like {@link #commit()}, and then runs the rest of the work, after which the caller must do no more. Each thread that
     * would have to wait runs it too, and the first to finish releases the world. So it must only store values that were
     * fixed before, where no mutator changes them. The requester goes on once all those threads are done.
     */
    public boolean commit(Runnable repeatable) {
        rest = repeatable;
        if (commit()) {
            repeatable.run();
        }
        return committed;
    }

    boolean isAnnounced() {
        return state.get() == ANNOUNCED;
    }

    /** Whether mutators must stay parked. */
    boolean isStopping() {
        int now = state.get();
        return now >= STOPPING && now != OVER;
    }

    /** Whether the stop has begun, and nobody has taken the work. */
    boolean isUnclaimed() {
        return state.get() == STOPPING;
    }

    /** Once the handshake is complete: begins the stop. False if another thread has, or the handshake was too slow. */
    boolean begin() {
        if (!state.compareAndSet(ANNOUNCED, STARTING)) {
            return false;
        }
        startNanos = System.nanoTime();
        if (startNanos - announcedNanos > staleAfterNanos) {
            state.set(OVER);
            finish();
            return false;
        }
        state.set(STOPPING);
        return true;
    }

    long elapsedNanos() {
        return System.nanoTime() - startNanos;
    }

    long remainingNanos() {
        return limitNanos - elapsedNanos();
    }

    /** Ends a stop that is overdue and not committed, or has only repeatable work left. Returns whether mutators may run. */
    boolean tryToEnd() {
        int seen = state.get();
        Runnable repeatable = rest;
        if ((seen == STOPPING || seen == WORKING) && remainingNanos() <= 0) {
            end(seen);
        } else if (seen == COMMITTED && repeatable != null) {
            repeat(repeatable);
        }
        return state.get() == OVER;
    }

    /** Notes that a mutator is being held up, so that all of the stop counts, even past its deadline. */
    void noteAwaited() {
        awaited = true;
    }

    /** With every context seen vacant since the stop began: does the work, unless another thread has taken it. */
    boolean tryToWork() {
        unfinished.incrementAndGet();
        try {
            if (!state.compareAndSet(STOPPING, WORKING)) {
                return false;
            }
            stopped = true;
            work();
            return true;
        } finally {
            finish();
        }
    }

    /** Sleeps until the mutators may run, the stop is overdue or the heap has ended. It may return sooner. */
    void awaitRelease() {
        if (state.get() == COMMITTED) {
            if (rest == null) {
                released.join();
            }
            return;
        }
        // The thread that would end the stop may be the one that has lost its processor.
        boolean interrupted = Thread.interrupted();
        try {
            released.get(remainingNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            interrupted = true;
        } catch (TimeoutException | ExecutionException overdue) {
            // The caller ends it.
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** When the heap has ended: wakes those who wait, and calls off what has not begun its work. */
    void cancel() {
        if (state.compareAndSet(ANNOUNCED, OVER) || state.compareAndSet(STOPPING, OVER)) {
            finish();
        }
        released.complete(true);
    }

    void wakeRequester() {
        if (!Thread.currentThread().equals(requester)) {
            LockSupport.unpark(requester);
        }
    }

    /** Whether no thread has anything more to do with it, so that the methods below hold. */
    boolean isFinished() {
        return unfinished.get() <= 0;
    }

    /** Throws what the work threw. */
    void rethrowFailure() {
        if (failure instanceof Error error) {
            throw error;
        } else if (failure instanceof RuntimeException exception) {
            throw exception;
        }
    }

    /** Whether mutators were asked to stop. */
    boolean began() {
        return nanos >= 0;
    }

    /** Whether all the mutators stopped in time. */
    boolean stoppedAll() {
        return stopped;
    }

    boolean isCommitted() {
        return committed;
    }

    /**
     * The pause's length: from the request to stop until the release, less any time for which the stop had lapsed with
     * nobody waiting.
     */
    long nanos() {
        return nanos;
    }

    /** Runs the pause's work. If committed work throws, the world stays stopped until the requester ends the heap. */
    private void work() {
        try {
            if (kind == Kind.BOUNDED || commit()) {
                work.accept(this);
            }
            end(committed ? COMMITTED : WORKING);
        } catch (RuntimeException | Error e) {
            failure = e;
            if (committed || state.compareAndSet(WORKING, COMMITTED)) {
                finish();
            }
        }
    }

    private void repeat(Runnable repeatable) {
        // Counted first, so that the requester cannot go on, and change what this is about to store.
        unfinished.incrementAndGet();
        try {
            if (state.get() == COMMITTED) {
                repeatable.run();
                end(COMMITTED);
            }
        } finally {
            finish();
        }
    }

    private void end(int from) {
        // Before the mutators are woken: one of them may take this thread's processor, and that is no pause.
        long elapsed = elapsedNanos();
        if (state.compareAndSet(from, OVER)) {
            boolean binding = awaited || (from == COMMITTED && rest == null);
            nanos = binding ? elapsed - lapsedNanos : Math.min(elapsed, limitNanos);
            released.complete(true);
            finish();
        }
    }

    private void finish() {
        if (unfinished.decrementAndGet() == 0) {
            wakeRequester();
        }
    }
}
