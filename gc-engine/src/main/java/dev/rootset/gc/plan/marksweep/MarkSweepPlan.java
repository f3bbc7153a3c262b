package dev.rootset.gc.plan.marksweep;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.mark.Tracer;
import dev.rootset.gc.mark.Verifier;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Pause;
import dev.rootset.gc.runtime.Plan;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.Colours;
import dev.rootset.gc.space.Sweep;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The steps that non-moving collectors share. A subclass says which run in pauses, and who marks. */
public abstract class MarkSweepPlan implements Plan {
    /** The longest step of work. Between steps, a thread checks whether it should go on. */
    protected static final long STEP_NANOS = 500_000;

    protected static final long NO_WORD_LIMIT = Long.MAX_VALUE / 2;

    private static final int STARVED_SPINS = 200;
    private static final int STARVED_SLEEP_NANOS = 20_000;
    private static final int HELD_BLOCKS_PER_DRAIN = 64;
    private static final int MIN_SPANS_FOR_HELPERS = 4096;
    private static final int SWEEP_STEPS_IN_A_ROW = 64;

    protected final PlanContext context;
    protected final CellSpace space;
    protected final Consumer<Tracer> rootShader = this::shadeRoots;
    private final @Nullable Verifier verifier;
    private volatile Attachment attachment = new Attachment() {};
    private BooleanSupplier abandoned = () -> false;

    protected MarkSweepPlan(PlanContext context) {
        this.context = context;
        space = new CellSpace(context.reservation(), context.pages(), context.stalls());
        verifier = context.verifying() ? new Verifier(space) : null;
    }

    @Override
    public PlanTraits traits() {
        return PlanTraits.NON_MOVING;
    }

    @Override
    public final CellSpace cellSpace() {
        return space;
    }

    /** Sets the attachment. It must be called before the heap is first used. */
    public final void attach(Attachment only) {
        attachment = only;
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
        context.weak().beginCycle(cycle);
        if (cycle.isFull()) {
            context.pages().ageBlacklist();
            if (verifier != null) {
                verifier.forgetNearMisses();
            }
            dirtyUncollectables();
        }
        Sweep sweep = mark(cycle);
        if (cycle.isAborted()) {
            // Black objects were left unscanned, and only dirty cards will make a minor cycle look at them.
            context.cards()
                    .markRange(
                            context.reservation().base(),
                            context.pages().address(context.pages().frontier()));
            sweep.spare();
            return;
        }
        attachment.afterMarking(cycle);
        if (context.weak().reap(cycle)) {
            attachment.beforeSweep(sweep);
            reclaim(cycle, sweep);
        } else {
            sweep.spare();
        }
        attachment.afterSweep();
    }

    /** Marks, from {@link #beginMarking} to {@link #endMarking}, and returns the sweep. */
    protected abstract Sweep mark(Cycle cycle);

    /** In a pause, or after a handshake that lets cards be cleaned: starts the first round, with the roots shaded. */
    protected final Marking beginMarking(Cycle cycle) {
        Colours colours = space.beginMarking(cycle.isFull());
        Marking marking = new Marking(
                space, context.cards(), colours, maxExposedEntries(), verifier == null ? null : verifier::noteNearMiss);
        marking.abandonWhen(cycle::isUnwanted);
        abandoned = marking::isAbandoned;
        marking.beginRound();
        marking.shade(rootShader);
        return marking;
    }

    /** Shades the roots. Only in a pause does it find every root. */
    protected void shadeRoots(Tracer tracer) {
        LongConsumer shade = tracer::shadeAmbiguous;
        context.roots().forEach(shade);
        attachment.forEachRoot(shade);
    }

    /** How many entries the mark stacks may expose before they overflow. */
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
            context.workers().startHelpers(() -> work(marking, wanted));
            work(marking, wanted);
            wanted.set(false);
        }
    }

    /** Marks from the weak table's held entries, as far as they went when this was called. */
    protected final void markHeld(Cycle cycle, Marking marking) {
        for (int blocks = HELD_BLOCKS_PER_DRAIN; blocks == HELD_BLOCKS_PER_DRAIN; ) {
            for (blocks = 0; blocks < HELD_BLOCKS_PER_DRAIN && context.weak().hasUnvisitedHeld(); blocks++) {
                shadeSomeHeld(marking);
            }
            drain(cycle, marking);
        }
    }

    protected final void shadeSomeHeld(Marking marking) {
        marking.shade(tracer -> context.weak().visitHeld(tracer::shade));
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

    /**
     * Condemns the unmarked objects, which happens at this one point. It runs in the pause in which marking is
     * complete, with no allocation buffer usable.
     */
    protected final void endMarking(Cycle cycle, Sweep prepared) {
        space.cover(prepared);
        space.endMarking(prepared);
        condemn(cycle, prepared);
        verify(cycle, prepared);
    }

    /**
     * {@link #endMarking} for a bounded pause, which it commits if it can. All is decided before the commit, so that the
     * mutators need not wait for a thread that loses its processor after it.
     */
    protected final Predicate<Pause> prepareEnding(Cycle cycle, Sweep prepared) {
        long[] endKey = {0};
        Runnable repeatable = () -> {
            space.endMarking(prepared);
            attachment.condemned(prepared);
            context.weak().condemn(prepared.verdict(), endKey[0]);
        };
        return pause -> {
            cycle.expireBuffers();
            if (verifier == null && !abandoned.getAsBoolean()) {
                space.cover(prepared);
                endKey[0] = context.weak().endKey();
                return pause.commit(repeatable);
            }
            boolean committed = pause.commit();
            if (committed) {
                endMarking(cycle, prepared);
            }
            return committed;
        };
    }

    /**
     * Condemns the white objects once marking is complete or abandoned, at a point where no mutator can come by one.
     */
    protected final void condemn(Cycle cycle, Sweep sweep) {
        if (abandoned.getAsBoolean()) {
            cycle.abort();
            context.weak().thawHold();
        } else {
            attachment.condemned(sweep);
            context.weak().condemn(sweep.verdict());
        }
    }

    /** Tells the verifier of an ambiguous word that owes nothing to whatever it may seem to point at. */
    protected final void noteNearMiss(long word) {
        if (verifier != null) {
            verifier.noteNearMiss(word);
        }
    }

    /** Verifies the marking. It runs in a pause, after {@link #condemn}. */
    protected final void verify(Cycle cycle, Sweep sweep) {
        if (verifier != null && !cycle.isAborted()) {
            verifier.verify(
                    visitor -> {
                        context.roots().forEach(visitor);
                        attachment.forEachRoot(visitor);
                        context.weak().forEachKept(visitor);
                    },
                    sweep::condemns);
        }
    }

    private void reclaim(Cycle cycle, Sweep sweep) {
        sweep.begin(context.verifying(), cycle::reclaimed);
        cycle.sweepBegan();
        if (sweep.size() >= MIN_SPANS_FOR_HELPERS) {
            context.workers().startHelpers(() -> work(sweep));
        }
        work(sweep);
        sweep.end();
    }

    private void work(Sweep sweep) {
        for (int steps = 1; sweep.step(); steps++) {
            if (steps % SWEEP_STEPS_IN_A_ROW == 0) {
                context.workers().giveWay();
            }
        }
    }

    private void work(Marking marking, AtomicBoolean wanted) {
        for (int starved = 0; wanted.get(); ) {
            context.checkOpen();
            Marking.Step step = marking.step(NO_WORD_LIMIT, System.nanoTime() + STEP_NANOS);
            if (step == Marking.Step.DONE) {
                return;
            }
            context.workers().giveWay();
            starved = step == Marking.Step.STARVED ? starved + 1 : 0;
            if (starved > STARVED_SPINS) {
                LockSupport.parkNanos(STARVED_SLEEP_NANOS);
            }
        }
    }

    /**
     * Dirties the cards of the uncollectable objects. They count as marked in every cycle, so a dirty card is what gets
     * them scanned.
     */
    private void dirtyUncollectables() {
        space.forEachUncollectableSpan(
                span -> context.cards().markRange(span, span + space.spans().spanBytes(span)));
    }
}
