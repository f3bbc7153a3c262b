package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** One cycle, as its plan sees it: the way to pause, and the place to account for what it did. */
public final class Cycle {
    private static final long FIRST_STOP_TIMEOUT_NANOS = 1_000_000;
    private static final long MAX_STOP_TIMEOUT_NANOS = 1_000_000_000;

    /**
     * A cycle's report, and how many bytes of objects and of pages its survivors take.
     *
     * @param recentBytes how much of what it judged was allocated after it began
     */
    record Outcome(CycleReport report, long liveBytes, long pageBytes, long recentBytes) {}

    private final Engine engine;
    private final CycleKind kind;
    private final long startNanos = System.nanoTime();
    private final long allocatedAtStartBytes;
    private final AtomicLong reclaimedBytes = new AtomicLong();
    private final BooleanSupplier unwanted;
    private boolean aborted;
    private boolean pausedYet;
    private long pauseNanos;
    private long reapedKeys;
    private long judgedBytes;
    private long judgedPageBytes;

    Cycle(Engine engine, CycleKind kind, BooleanSupplier unwanted) {
        this.unwanted = unwanted;
        this.engine = engine;
        this.kind = kind;
        allocatedAtStartBytes = engine.ledger().reportedBytes();
    }

    public boolean isFull() {
        return kind == CycleKind.FULL;
    }

    /** Whether all who asked for this cycle have changed their minds. A plan may then {@link #abort} it. */
    public boolean isUnwanted() {
        return unwanted.getAsBoolean();
    }

    /** Notes that the cycle has judged nothing, so that it does not count. */
    public void abort() {
        aborted = true;
    }

    public boolean isAborted() {
        return aborted;
    }

    /** Whether some caller is waiting for this cycle or the next. */
    public boolean isAwaited() {
        return engine.cycles().isAwaited();
    }

    /**
     * Does some work with the world stopped, and returns its result.
     *
     * <p>If a mutator is slow to stop, the others are let go and the stop is tried again with more patience. That
     * mutator may have lost its processor, or be waiting for a lock that a stopped one holds.
     */
    public boolean pause(String phase, BooleanSupplier work) {
        return pause(phase, false, work);
    }

    /** Like {@link #pause(String, BooleanSupplier)}, for short work that any one thread can do, a mutator's too. */
    public boolean briefPause(String phase, BooleanSupplier work) {
        return pause(phase, true, work);
    }

    private boolean pause(String phase, boolean brief, BooleanSupplier work) {
        World world = engine.world();
        for (long timeout = FIRST_STOP_TIMEOUT_NANOS; ; timeout = Math.min(2 * timeout, MAX_STOP_TIMEOUT_NANOS)) {
            yieldIfVerifying();
            world.awaitWakeUps();
            world.checkOpen();
            Pause pause = new Pause(brief, () -> workInPause(work));
            world.stopFor(pause, timeout);
            // If this throws, the heap ends, and that wakes the mutators.
            boolean result = pause.result();
            pauseNanos += pause.nanos();
            engine.tell(listener -> listener.paused(pause.worked() ? phase : "safepoint", pause.nanos()));
            if (pause.worked()) {
                yieldIfVerifying();
                return result;
            }
            letMutatorsRun(timeout / 4);
        }
    }

    /**
     * Waits the whole time, though a park may return early. Without this gap a mutator that holds a lock which the slow
     * one wants is stopped again at once, and gets through one safepoint for each try.
     */
    private void letMutatorsRun(long nanos) {
        long start = System.nanoTime();
        for (long left = nanos; left > 0 && !engine.world().isEnded(); left = nanos - (System.nanoTime() - start)) {
            LockSupport.parkNanos(left);
        }
    }

    /** In a pause: takes back every allocation buffer. This cycle judges what was allocated until now, and no more. */
    public void retireAllocators() {
        engine.world().visitAndTrimSeats(seat -> {
            engine.ledger().report(seat);
            seat.unassistedBytes = 0;
            seat.allocator.retire();
        });
        judgedBytes = engine.ledger().reportedBytes();
        judgedPageBytes = engine.pages().takenEverBytes();
    }

    /** Counts objects as freed. Any thread may call it. */
    public void reclaimed(long bytes) {
        if (bytes != 0) {
            reclaimedBytes.addAndGet(bytes);
            engine.ledger().addReclaimed(bytes);
        }
    }

    /** Last of all, for a plan that has moved the survivors: how many bytes of pages they take now. */
    public void survivorsTake(long pageBytes) {
        judgedPageBytes = pageBytes + engine.pages().freedEverBytes();
    }

    void reaped(long keys) {
        reapedKeys = keys;
    }

    Outcome end() {
        Ledger ledger = engine.ledger();
        if (aborted) {
            return new Outcome(new CycleReport(kind, 0, 0, pauseNanos, System.nanoTime() - startNanos), 0, 0, 0);
        }
        ledger.cycleEnded(kind, judgedBytes);
        long liveBytes = ledger.liveBytes();
        long pageBytes = judgedPageBytes - engine.pages().freedEverBytes();
        engine.pacer().cycleEnded(kind, liveBytes, ledger.reportedBytes() - allocatedAtStartBytes);
        if (isFull()) {
            engine.limit().fullCycleEnded(liveBytes);
        }
        long durationNanos = System.nanoTime() - startNanos;
        CycleReport report = new CycleReport(kind, reclaimedBytes.get(), reapedKeys, pauseNanos, durationNanos);
        return new Outcome(report, liveBytes, pageBytes, judgedBytes - allocatedAtStartBytes);
    }

    private boolean workInPause(BooleanSupplier work) {
        if (!pausedYet && isFull()) {
            engine.idleWatch().fullCycleBegan();
        }
        pausedYet = true;
        return work.getAsBoolean();
    }

    private void yieldIfVerifying() {
        if (engine.verifying()) {
            // A real sleep, unlike a yield, lets mutators into the gaps between phases on any scheduler.
            LockSupport.parkNanos(1);
        }
    }
}
