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
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The steps that non-moving collectors share. A subclass says which run in pauses, and who marks. */
public abstract class MarkSweepPlan implements Plan {
    /** Work is done in steps of at most this, between which a thread looks up. */
    protected static final long STEP_NANOS = 500_000;

    protected static final long NO_WORD_LIMIT = Long.MAX_VALUE / 2;

    private static final int STARVED_SPINS = 200;
    private static final int STARVED_SLEEP_NANOS = 20_000;
    private static final int HELD_BLOCKS_PER_DRAIN = 64;

    protected final Engine engine;
    protected final CellSpace space;
    private final @Nullable Verifier verifier;

    protected MarkSweepPlan(Engine engine) {
        this.engine = engine;
        space = new CellSpace(engine.reservation(), engine.pages());
        verifier = engine.verifying() ? new Verifier(space) : null;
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
        engine.weak().beginCycle(cycle);
        if (cycle.isFull()) {
            engine.pages().ageBlacklist();
            if (verifier != null) {
                verifier.forgetNearMisses();
            }
            dirtyUncollectables();
        }
        Sweep sweep = mark(cycle);
        if (engine.weak().reap(cycle)) {
            sweep.reclaim(engine.verifying(), cycle::reclaimed);
        } else {
            sweep.spare();
        }
    }

    /** Marks, from {@link #beginMarking} to {@link #endMarking}, and returns the latter's result. */
    protected abstract Sweep mark(Cycle cycle);

    /** In a pause: starts the first round, with the roots shaded. */
    protected final Marking beginMarking(Cycle cycle) {
        LongConsumer nearMisses = verifier == null ? word -> {} : verifier::noteNearMiss;
        Marking marking =
                new Marking(space, engine.cards(), space.beginMarking(cycle.isFull()), maxExposedEntries(), nearMisses);
        marking.beginRound();
        marking.shade(this::shadeRoots);
        return marking;
    }

    /** In a pause. */
    protected void shadeRoots(Tracer tracer) {
        engine.roots().forEach(tracer::shadeAmbiguous);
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
            for (int worker = 1; worker < engine.workers().count(); worker++) {
                engine.workers().start(() -> work(marking, wanted));
            }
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
        if (verifier != null) {
            verifier.verify(
                    visitor -> {
                        engine.roots().forEach(visitor);
                        engine.weak().forEachKept(visitor);
                    },
                    sweep::condemns);
        }
        engine.weak().condemn(sweep::condemns);
        return sweep;
    }

    private void work(Marking marking, AtomicBoolean wanted) {
        for (int starved = 0; wanted.get(); ) {
            engine.world().checkOpen();
            Marking.Step step = marking.step(NO_WORD_LIMIT, System.nanoTime() + STEP_NANOS);
            if (step == Marking.Step.DONE) {
                return;
            }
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
