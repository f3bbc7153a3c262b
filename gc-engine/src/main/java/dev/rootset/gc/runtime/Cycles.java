package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.pace.Pace;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Runs a heap's cycles one after another, on a thread that it has only while there are any to run. */
final class Cycles {
    // When collecting every so many allocations, one cycle in this many is full.
    private static final int FORCED_CYCLES_PER_FULL = 4;

    private final Engine engine;
    private final AtomicInteger waiters = new AtomicInteger();
    private final AtomicLong allocations = new AtomicLong();
    private volatile boolean busy;
    private volatile @Nullable Thread thread;
    private volatile long lastEndNanos = System.nanoTime();

    // Requests made while a cycle runs share the next one. Guarded by the lock.
    private final ReentrantLock lock = new ReentrantLock();
    private @Nullable CompletableFuture<Cycle.Outcome> current;
    private @Nullable CompletableFuture<Cycle.Outcome> next;
    private boolean nextIsFull;

    // Completes when the cycle that is running, or about to, begins its sweep or ends.
    private volatile CompletableFuture<Boolean> marked = new CompletableFuture<>();
    private BooleanSupplier nextUnwanted = () -> false;

    Cycles(Engine engine) {
        this.engine = engine;
    }

    boolean isBusy() {
        return busy;
    }

    boolean isAwaited() {
        return waiters.get() > 0;
    }

    /** Called after each allocation on the slow path. Returns whether a cycle is under way. */
    boolean startIfDue() {
        if (engine.countsAllocations()) {
            long every = engine.config().collectEveryAllocations();
            long count = allocations.incrementAndGet();
            if (count % every == 0) {
                start(count / every % FORCED_CYCLES_PER_FULL == 0 ? CycleKind.FULL : CycleKind.MINOR);
            }
        }
        if (!busy) {
            Pace pace = engine.pacer().pace();
            long usedBytes = engine.statistics().usedBytes();
            if (usedBytes >= pace.reviewBytes()) {
                pace = engine.pacer().review(usedBytes, System.nanoTime() - lastEndNanos);
            }
            if (usedBytes >= pace.triggerBytes()) {
                startUnlessBusy(pace.kind());
            }
        }
        return busy;
    }

    void startUnlessBusy(CycleKind kind) {
        lock.lock();
        try {
            if (!busy) {
                start(kind);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Waits for a cycle that starts after this call. */
    Cycle.Outcome runAndAwait(CycleKind kind) {
        checkNotOnCycleThread();
        return await(request(kind, () -> false));
    }

    /** Waits for the cycle that is running or about to, if any. */
    void awaitCurrent() {
        checkNotOnCycleThread();
        CompletableFuture<Cycle.Outcome> cycle;
        lock.lock();
        try {
            cycle = current != null ? current : next;
        } finally {
            lock.unlock();
        }
        if (cycle != null) {
            await(cycle);
        }
    }

    /** Like {@link #awaitCurrent}, but returns as soon as that cycle begins to sweep. */
    void awaitMarking() {
        checkNotOnCycleThread();
        CompletableFuture<Boolean> awaited;
        lock.lock();
        try {
            awaited = busy ? marked : null;
        } finally {
            lock.unlock();
        }
        if (awaited != null) {
            await(awaited);
        }
    }

    void sweepBegan() {
        marked.complete(true);
    }

    boolean isOnCycleThread() {
        return Thread.currentThread().equals(thread);
    }

    void checkNotOnCycleThread() {
        if (isOnCycleThread()) {
            throw new IllegalStateException("a reaper or listener cannot wait for the collector that called it");
        }
    }

    /** Wakes all who wait, once the heap has ended. */
    void abandon() {
        lock.lock();
        try {
            marked.completeExceptionally(engine.world().endedException());
            if (current != null) {
                current.completeExceptionally(engine.world().endedException());
            }
            if (next != null) {
                next.completeExceptionally(engine.world().endedException());
            }
        } finally {
            lock.unlock();
        }
    }

    private void start(CycleKind kind) {
        var _ = request(kind, () -> false);
    }

    /** Asks for a cycle. A cycle that serves several requests runs to its end, whichever of them is withdrawn. */
    CompletableFuture<Cycle.Outcome> request(CycleKind kind, BooleanSupplier unwanted) {
        lock.lock();
        try {
            if (engine.world().isEnded()) {
                return CompletableFuture.failedFuture(engine.world().endedException());
            }
            nextUnwanted = next == null ? unwanted : () -> false;
            if (next == null) {
                next = new CompletableFuture<>();
            }
            nextIsFull |= kind == CycleKind.FULL || !engine.traits().generational();
            if (!busy) {
                engine.workers().startUntimed(this::runAll);
                busy = true;
            }
            return next;
        } finally {
            lock.unlock();
        }
    }

    private <T> T await(CompletableFuture<T> cycle) {
        waiters.incrementAndGet();
        try {
            return cycle.join();
        } catch (CompletionException e) {
            throw engine.world().endedException();
        } finally {
            waiters.decrementAndGet();
        }
    }

    private record Turn(CompletableFuture<Cycle.Outcome> done, CycleKind kind, BooleanSupplier unwanted) {}

    private void runAll() {
        for (Turn turn = takeNext(); turn != null; ) {
            Cycle.Outcome outcome = run(new Cycle(engine, turn.kind, turn.unwanted));
            // The next turn is taken before the waiters wake: while this still looked busy, what they allocate would
            // start no cycle.
            Turn following = takeNext();
            turn.done.complete(outcome);
            turn = following;
        }
    }

    private @Nullable Turn takeNext() {
        lock.lock();
        try {
            Turn turn =
                    next == null ? null : new Turn(next, nextIsFull ? CycleKind.FULL : CycleKind.MINOR, nextUnwanted);
            if (current != null && !engine.world().isEnded()) {
                marked.complete(true);
                marked = new CompletableFuture<>();
            }
            current = next;
            next = null;
            nextIsFull = false;
            thread = turn == null ? null : Thread.currentThread();
            busy = turn != null;
            return turn;
        } finally {
            lock.unlock();
        }
    }

    private Cycle.Outcome run(Cycle cycle) {
        if (cycle.isFull()) {
            engine.idleWatch().fullCycleBegan();
        }
        engine.workers().timed(() -> engine.plan().collect(cycle));
        Cycle.Outcome outcome = cycle.end(lastEndNanos);
        lastEndNanos = System.nanoTime();
        if (cycle.isAborted()) {
            engine.idleWatch().noteDrop();
            return outcome;
        }
        engine.idleWatch().cycleEnded(outcome);
        // Pages up to the goal will be wanted again before the next full cycle.
        long maxBytes = engine.limit().maxBytes();
        long spaces = maxBytes / engine.capacityBytes();
        long wantedBytes = spaces * engine.pacer().pace().goalBytes();
        // The goal swings from cycle to cycle, and a page costs far more to get back than to keep.
        engine.trim(Math.min(engine.committedBytes() > 2 * wantedBytes ? wantedBytes : 2 * wantedBytes, maxBytes));
        engine.events().collected(outcome.report(), outcome.liveBytes());
        return outcome;
    }
}
