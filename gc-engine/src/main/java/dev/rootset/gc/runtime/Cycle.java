package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.pace.CycleResult;
import dev.rootset.gc.pace.Pace;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** One cycle, as its plan sees it: the way to reach the mutators, and the place to account for what it did. */
public final class Cycle {
    /** So many pauses may fail before the next are given longer than the pause target. */
    private static final int TRIES_WITHIN_TARGET = 8;

    // How long running mutators may be given to stop: while the cycle can wait, and once memory or a caller cannot.
    private static final long MAX_PATIENT_STOP_NANOS = 8_000_000;
    private static final long MAX_URGENT_STOP_NANOS = 1_000_000_000;
    private static final int MAX_DOUBLINGS = 20;

    /**
     * The most times that a pause is put off for a better moment. Where mutators never park, or write too much, no
     * moment is better than another.
     */
    private static final int MAX_POSTPONEMENTS = 16;

    /**
     * For this long after it wakes, a thread counts as having a whole time slice. It is well under any scheduler's
     * slice.
     */
    private static final long FRESH_NANOS = 500_000;

    /**
     * A cycle's report, and how many bytes of objects and of pages its survivors take.
     *
     * @param recentBytes how much of what it judged was allocated after it began
     * @param cpuNanos the processor time that it took, the mutators' part included
     */
    record Outcome(CycleReport report, long liveBytes, long pageBytes, long recentBytes, long cpuNanos) {
        /**
         * A cycle beside other mutators may keep both an object and the one that replaced it. Only the survivors from
         * before it began are sure to have been live all at once.
         */
        long settledBytes() {
            return Math.max(0, liveBytes - recentBytes);
        }
    }

    private final Engine engine;
    private final CycleKind kind;
    private final long startNanos = System.nanoTime();
    private final long allocatedAtStartBytes;
    private final long usedAtStartBytes;
    private final long pagesAtStartBytes;
    private final long cpuAtStartNanos;
    private final AtomicLong reclaimedBytes = new AtomicLong();
    private final BooleanSupplier unwanted;

    private boolean aborted;
    private long pauseNanos;
    private long reapedKeys;
    private long judgedBytes;
    private long judgedPageBytes;
    private long scannedWords;
    private long assistedWords;

    private int postponements;
    private long wokeNanos = startNanos;

    // Since the last pause that was committed: how the tries have failed.
    private int staleHandshakes;
    private int failedStops;
    private int overruns;

    Cycle(Engine engine, CycleKind kind, BooleanSupplier unwanted) {
        this.unwanted = unwanted;
        this.engine = engine;
        this.kind = kind;
        allocatedAtStartBytes = engine.statistics().reportedBytes();
        usedAtStartBytes = engine.usedBytes();
        pagesAtStartBytes = engine.pageBytes();
        cpuAtStartNanos = engine.statistics().cpuNanos();
    }

    public boolean isFull() {
        return kind == CycleKind.FULL;
    }

    /** How many words marking should have scanned by now and has not, if it has scanned so many. */
    public long wordsBehind(long scanned) {
        return engine.pacer().pace().wordsBehind(kind, usedAtStartBytes, engine.usedBytes(), scanned);
    }

    /** Whether marking that has scanned so many words is about to make mutators wait at the limit. */
    public boolean isOverdue(long scanned) {
        return engine.pacer()
                .pace()
                .isOverdue(kind, usedAtStartBytes, engine.usedBytes(), scanned, engine.capacityBytes());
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

    /** Returns once each mutator has taken up the plan's {@link Access}, and has shown {@link Roots} its frames. */
    public void handshake() {
        yieldIfVerifying();
        engine.world().safepoints().handshake();
        engine.world().checkOpen();
    }

    /**
     * Does some work with the world stopped, and returns its result.
     *
     * <p>If a mutator is slow to stop, the others are let go and the stop is tried again. That mutator may have lost its
     * processor, or be waiting for a lock that a stopped one holds.
     */
    public boolean pause(String phase, BooleanSupplier work) {
        return pauseUntilDone(phase, Pause.Kind.LONG, work);
    }

    /** Like {@link #pause(String, BooleanSupplier)}, for short work that any one thread can do, a mutator's too. */
    public boolean briefPause(String phase, BooleanSupplier work) {
        return pauseUntilDone(phase, Pause.Kind.BRIEF, work);
    }

    /**
     * Tries once to do some work within the pause target, and returns whether it was committed. Until the work has
     * called {@link Pause#commit} with success, it must be safe beside running mutators.
     *
     * <p>Such work has to catch up with what mutators did since the caller last looked. So where a moment is not right,
     * this waits for a better one and returns without stopping anybody, and the caller catches up and tries again.
     */
    public boolean tryBoundedPause(String phase, Consumer<Pause> work) {
        if (postponements < MAX_POSTPONEMENTS && !isPressed() && !isGoodMoment()) {
            postponements++;
            wokeNanos = System.nanoTime();
            return false;
        }
        long staleAfterNanos = staleHandshakes < TRIES_WITHIN_TARGET ? limitNanos() : Long.MAX_VALUE;
        return tryPause(phase, Pause.Kind.BOUNDED, staleAfterNanos, work);
    }

    /** How many bounded pauses in a row have stopped the world, and then had too much to do. */
    public int overruns() {
        return overruns;
    }

    /** In a pause: takes back every allocation buffer. This cycle judges what was allocated until now, and no more. */
    public void retireAllocators() {
        fixJudged();
        expireBuffers();
        for (AllocationContext context : engine.world().contexts().all()) {
            engine.retireIfExpired(context);
        }
    }

    /** In a pause, committed or not: this cycle judges what was allocated until now, unless this is called again. */
    public void fixJudged() {
        judgedBytes = engine.world().contexts().activity().allocatedBytes();
        judgedPageBytes = engine.pages().takenEverBytes();
    }

    /** In a pause: makes each mutator give up its buffers before it runs on, which is quicker than taking them. */
    public void expireBuffers() {
        engine.world().contexts().expireBuffers();
    }

    /** After {@link #expireBuffers} and its pause: retires the buffers that no mutator has come back to. */
    public void retireIdleBuffers() {
        for (AllocationContext context : engine.world().contexts().all()) {
            if (context.tryTake()) {
                engine.retireIfExpired(context);
                context.holder = null;
            }
        }
    }

    /** Tells the pacer how many words marking scanned, and how many of them mutators did. */
    public void scanned(long words, long byMutators) {
        scannedWords = words;
        assistedWords = byMutators;
    }

    /** Wakes the mutators that wait for memory, now that they can sweep for it. */
    public void sweepBegan() {
        engine.cycles().sweepBegan();
    }

    /** Counts objects as freed. Any thread may call it. */
    public void reclaimed(long bytes) {
        if (bytes != 0) {
            reclaimedBytes.addAndGet(bytes);
            engine.statistics().addReclaimed(bytes);
        }
    }

    /** Last of all, for a plan that has moved the survivors: how many bytes of pages they take now. */
    public void survivorsTake(long pageBytes) {
        judgedPageBytes = pageBytes + engine.pages().freedEverBytes();
    }

    void reaped(long keys) {
        reapedKeys = keys;
    }

    /** {@code lastEndNanos} is when the cycle before this one ended. */
    Outcome end(long lastEndNanos) {
        CycleStatistics statistics = engine.statistics();
        long now = System.nanoTime();
        if (aborted) {
            return new Outcome(new CycleReport(kind, 0, 0, pauseNanos, now - startNanos), 0, 0, 0, 0);
        }
        engine.world().contexts().trim(this::retire);
        statistics.cycleEnded(kind, judgedBytes);
        long liveBytes = statistics.liveBytes();
        long pageBytes = judgedPageBytes - engine.pages().freedEverBytes();
        long cpuNanos = statistics.cpuNanos() - cpuAtStartNanos;
        engine.pacer()
                .cycleEnded(new CycleResult(
                        kind,
                        usedAtStartBytes,
                        pagesAtStartBytes,
                        statistics.reportedBytes() - allocatedAtStartBytes,
                        reclaimedBytes.get(),
                        liveBytes,
                        scannedWords,
                        assistedWords,
                        cpuNanos,
                        now - lastEndNanos));
        if (isFull()) {
            engine.limit().fullCycleEnded(liveBytes);
        }
        CycleReport report = new CycleReport(kind, reclaimedBytes.get(), reapedKeys, pauseNanos, now - startNanos);
        return new Outcome(report, liveBytes, pageBytes, judgedBytes - allocatedAtStartBytes, cpuNanos);
    }

    /**
     * Whether this is a good moment for a pause. A pause is long only if a thread loses its processor in it. That is
     * least likely if this one has just woken, and so has a whole time slice, and if no mutator is running that would
     * have to stop. If not, this sleeps or does a handshake.
     */
    private boolean isGoodMoment() {
        if (System.nanoTime() - wokeNanos > FRESH_NANOS) {
            LockSupport.parkNanos(1);
            return false;
        }
        if (engine.world().safepoints().seesNoneRunning()) {
            return true;
        }
        handshake();
        return false;
    }

    /** Whether mutators have used half the room that the cycle had. */
    private boolean isPressed() {
        Pace pace = engine.pacer().pace();
        return engine.usedBytes() > pace.ceilingBytes() - (pace.ceilingBytes() - usedAtStartBytes) / 2;
    }

    private void retire(AllocationContext context) {
        engine.statistics().report(context);
        context.allocator.retire();
    }

    private boolean pauseUntilDone(String phase, Pause.Kind pauseKind, BooleanSupplier work) {
        boolean[] result = {false};
        Consumer<Pause> committed = _ -> result[0] = work.getAsBoolean();
        while (true) {
            if (tryPause(phase, pauseKind, Long.MAX_VALUE, committed)) {
                return result[0];
            }
        }
    }

    /** Tries one pause. If the work throws, so does this. The heap then ends, and that wakes the mutators. */
    private boolean tryPause(String phase, Pause.Kind pauseKind, long staleAfterNanos, Consumer<Pause> work) {
        yieldIfVerifying();
        engine.world().checkOpen();
        Pause pause = engine.world().safepoints().pause(pauseKind, limitNanos(), staleAfterNanos, work);
        if (!pause.began()) {
            staleHandshakes++;
            return false;
        }
        pauseNanos += pause.nanos();
        boolean worked = pause.isCommitted() || (pause.stoppedAll() && pauseKind == Pause.Kind.BOUNDED);
        engine.events().paused(worked ? phase : "safepoint", pause.nanos());
        if (pause.isCommitted()) {
            failedStops = 0;
            overruns = 0;
            yieldIfVerifying();
            return true;
        }
        overruns += worked ? 1 : 0;
        failedStops += worked ? 0 : 1;
        if (!worked) {
            letMutatorsRun(engine.restNanosAfter(pause.nanos()));
        }
        return false;
    }

    /** The pause target, until so many tries have failed that it seems out of reach. */
    private long limitNanos() {
        long targetNanos = engine.config().pauseTarget().toNanos();
        boolean urgent =
                isAwaited() || engine.usedBytes() > engine.pacer().pace().ceilingBytes();
        long maxStopNanos = urgent ? MAX_URGENT_STOP_NANOS : MAX_PATIENT_STOP_NANOS;
        // A mutator may write more between two safepoints, or keep more in frames, than any fixed time covers.
        return Math.max(Math.min(doubled(targetNanos, failedStops), maxStopNanos), doubled(targetNanos, overruns));
    }

    private static long doubled(long nanos, int failures) {
        return nanos << Math.clamp(failures + 1L - TRIES_WITHIN_TARGET, 0, MAX_DOUBLINGS);
    }

    /**
     * Waits the whole time, though a park may return early. Without this gap a mutator that holds a lock which the slow
     * one wants is stopped again at once, and gets through one safepoint for each try.
     */
    private void letMutatorsRun(long nanos) {
        long start = System.nanoTime();
        for (long left = nanos; left > 0 && !engine.world().isEnded(); left = nanos - (System.nanoTime() - start)) {
            LockSupport.parkNanos(Math.min(left, MAX_PATIENT_STOP_NANOS));
        }
    }

    private void yieldIfVerifying() {
        if (engine.verifying()) {
            // A real sleep, unlike a yield, lets mutators into the gaps between phases on any scheduler.
            LockSupport.parkNanos(1);
        }
    }
}
