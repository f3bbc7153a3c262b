package dev.rootset.gc.plan.marksweep;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.mark.Tracer;
import dev.rootset.gc.mark.Verifier;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.runtime.Plan;
import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.Sweep;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The steps that non-moving collectors share. A subclass says which run in pauses, and who marks. */
public abstract class MarkSweepPlan implements Plan {
    /** Work is done in steps of at most this, between which a thread looks up. */
    protected static final long STEP_NANOS = 500_000;

    protected static final long NO_WORD_LIMIT = Long.MAX_VALUE / 2;

    private static final int STARVED_SPINS = 200;
    private static final int STARVED_SLEEP_NANOS = 20_000;
    private static final int HELD_BLOCKS_PER_DRAIN = 64;
    private static final int MIN_SPANS_FOR_HELPERS = 4096;
    private static final int SWEEP_STEPS_IN_A_ROW = 64;

    protected final Engine engine;
    protected final CellSpace space;
    private final @Nullable Verifier verifier;
    private volatile Attachment attachment = new Attachment() {};
    private BooleanSupplier abandoned = () -> false;

    protected MarkSweepPlan(Engine engine) {
        this.engine = engine;
        space = new CellSpace(engine.reservation(), engine.pages());
        verifier = engine.verifying() ? new Verifier(space) : null;
    }

    public final CellSpace space() {
        return space;
    }

    /** Before the heap is first used. */
    public final void attach(Attachment only) {
        attachment = only;
    }

    @Override
    public boolean generational() {
        return false;
    }

    @Override
    public boolean canSpareCondemned() {
        return true;
    }

    @Override
    public boolean isSweepDue() {
        return space.isSweepDue();
    }

    @Override
    public Allocator newAllocator() {
        return space.newAllocator();
    }

    @Override
    public long objectAt(long word) {
        return space.objectAt(word);
    }

    @Override
    public long bytesOf(long object) {
        return space.bytesOf(object);
    }

    @Override
    public long filledBytes(int page) {
        return space.filledBytes(page);
    }

    @Override
    public final void collect(Cycle cycle) {
        attachment.beforeMarking();
        engine.weak().beginCycle(cycle);
        if (cycle.isFull()) {
            engine.pages().ageBlacklist();
            if (verifier != null) {
                verifier.forgetNearMisses();
            }
            dirtyUncollectables();
        }
        Sweep sweep = mark(cycle);
        if (cycle.isAborted()) {
            // Black objects were left unscanned, and only dirty cards will make a minor cycle look at them.
            engine.cards()
                    .markRange(
                            engine.reservation().base(),
                            engine.pages().address(engine.pages().frontier()));
            sweep.spare();
            return;
        }
        attachment.afterMarking(cycle);
        if (engine.weak().reap(cycle)) {
            attachment.beforeSweep(sweep);
            reclaim(cycle, sweep);
        } else {
            sweep.spare();
        }
        attachment.afterSweep();
    }

    /** Marks, from {@link #beginMarking} to {@link #endMarking}, and returns the latter's result. */
    protected abstract Sweep mark(Cycle cycle);

    /** In a pause: starts the first round, with the roots shaded. */
    protected final Marking beginMarking(Cycle cycle) {
        Marking marking = new Marking(
                space, engine.cards(), space.beginMarking(cycle.isFull()), maxExposedEntries(), this::noteNearMiss);
        marking.abandonWhen(cycle::isUnwanted);
        abandoned = marking::isAbandoned;
        marking.beginRound();
        marking.shade(this::shadeRoots);
        return marking;
    }

    /** In a pause. */
    protected void shadeRoots(Tracer tracer) {
        engine.roots().forEach(tracer::shadeAmbiguous);
        attachment.forEachRoot(tracer::shadeAmbiguous);
    }

    /** Where the mark stacks overflow. */
    protected int maxExposedEntries() {
        return Marking.MAX_EXPOSED_ENTRIES;
    }

    /** Finishes the round. Other workers join in if it takes more than a step. */
    protected void drain(Cycle cycle, Marking marking) {
        if (marking.step(NO_WORD_LIMIT, System.nanoTime() + STEP_NANOS / 4) == Marking.Step.DONE || marking.isDone()) {
            return;
        }
        AtomicBoolean wanted = new AtomicBoolean(true);
        long alone = System.nanoTime() + STEP_NANOS / 4;
        if (!workUntil(marking, alone)) {
            engine.workers().startHelpers(() -> work(marking, wanted));
            work(marking, wanted);
            wanted.set(false);
        }
    }

    /** Marks from the weak table's held entries, as far as they went when this was called. */
    protected final void markHeld(Cycle cycle, Marking marking) {
        for (int blocks = HELD_BLOCKS_PER_DRAIN; blocks == HELD_BLOCKS_PER_DRAIN; ) {
            for (blocks = 0; blocks < HELD_BLOCKS_PER_DRAIN && engine.weak().hasUnvisitedHeld(); blocks++) {
                shadeSomeHeld(marking);
            }
            drain(cycle, marking);
        }
    }

    protected final void shadeSomeHeld(Marking marking) {
        marking.shade(tracer -> engine.weak().visitHeld(tracer::shade));
    }

    /** Works on the calling thread alone. Returns whether the round was done by the deadline. */
    protected final boolean workUntil(Marking marking, long deadlineNanos) {
        while (marking.step(NO_WORD_LIMIT, deadlineNanos) != Marking.Step.DONE) {
            if (System.nanoTime() - deadlineNanos >= 0) {
                return marking.isDone();
            }
        }
        return true;
    }

    /** In the pause in which marking is complete: the one point at which unmarked objects are condemned. */
    protected final Sweep endMarking(Cycle cycle) {
        cycle.retireAllocators();
        Sweep sweep = space.endMarking(cycle.isFull());
        condemn(cycle, sweep);
        verify(cycle, sweep);
        return sweep;
    }

    /** Once marking is complete or abandoned, at a point where no mutator can come by a white object. */
    protected final void condemn(Cycle cycle, Sweep sweep) {
        if (abandoned.getAsBoolean()) {
            cycle.abort();
            engine.weak().thawHold();
        } else {
            attachment.condemned(sweep);
            engine.weak().condemn(sweep::condemns);
        }
    }

    /** Tells the verifier of an ambiguous word that owes nothing to whatever it may seem to point at. */
    protected final void noteNearMiss(long word) {
        if (verifier != null) {
            verifier.noteNearMiss(word);
        }
    }

    /** In a pause, after {@link #condemn}. */
    protected final void verify(Cycle cycle, Sweep sweep) {
        if (verifier != null && !cycle.isAborted()) {
            verifier.verify(
                    visitor -> {
                        engine.roots().forEach(visitor);
                        attachment.forEachRoot(visitor);
                        engine.weak().forEachKept(visitor);
                    },
                    sweep::condemns);
        }
    }

    private void reclaim(Cycle cycle, Sweep sweep) {
        sweep.begin(engine.verifying(), cycle::reclaimed);
        if (sweep.size() >= MIN_SPANS_FOR_HELPERS) {
            engine.workers().startHelpers(() -> work(sweep));
        }
        work(sweep);
        sweep.end();
    }

    private void work(Sweep sweep) {
        for (int steps = 1; sweep.step(); steps++) {
            if (steps % SWEEP_STEPS_IN_A_ROW == 0) {
                engine.workers().giveWay();
            }
        }
    }

    private void work(Marking marking, AtomicBoolean wanted) {
        for (int starved = 0; wanted.get(); ) {
            engine.world().checkOpen();
            Marking.Step step = marking.step(NO_WORD_LIMIT, System.nanoTime() + STEP_NANOS);
            if (step == Marking.Step.DONE) {
                return;
            }
            engine.workers().giveWay();
            starved = step == Marking.Step.STARVED ? starved + 1 : 0;
            if (starved > STARVED_SPINS) {
                LockSupport.parkNanos(STARVED_SLEEP_NANOS);
            }
        }
    }

    /** They count as marked in every cycle, so a dirty card is what gets them scanned. */
    private void dirtyUncollectables() {
        space.forEachUncollectableSpan(
                span -> engine.cards().markRange(span, span + space.spans().spanBytes(span)));
    }
}
