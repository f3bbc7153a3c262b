package dev.rootset.gc.plan.concurrent;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.plan.marksweep.AssistedMarking;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Pause;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import dev.rootset.gc.space.Sweep;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Marks concurrently with the mutators, from a handshake to one short pause. */
public class MostlyConcurrentPlan extends MarkSweepPlan {
    private static final int OVERRUNS_BEFORE_HELP = 2;
    private static final long SMALL_ROUND_WORDS = 4096;
    private static final long HELP_NANOS = 50_000;

    private volatile Access access = Access.PLAIN;

    // The marking in progress, from the end of the handshake until the final pause.
    private volatile @Nullable AssistedMarking underWay;

    public MostlyConcurrentPlan(PlanContext context) {
        super(context);
    }

    @Override
    public PlanTraits traits() {
        return super.traits().boundingPauses();
    }

    @Override
    public final Access access() {
        return access;
    }

    @Override
    public boolean wantsAssist() {
        AssistedMarking current = underWay;
        return current != null && current.isBehind();
    }

    @Override
    public final boolean isOverdue() {
        AssistedMarking current = underWay;
        return current != null && current.isOverdue();
    }

    @Override
    public boolean assist(long allocatedBytes) {
        AssistedMarking current = underWay;
        return current != null && current.assist(0);
    }

    /**
     * Marks for a short time on a mutator that keeps writing. With no work to take, the mutator still waits out its
     * time: the point is that it writes less.
     */
    @Override
    public final void help() {
        AssistedMarking current = underWay;
        long deadline = System.nanoTime() + HELP_NANOS;
        while (current != null && System.nanoTime() - deadline < 0 && !context.wantsMutators()) {
            if (current.marking().step(NO_WORD_LIMIT, deadline) != Marking.Step.WORKED) {
                Thread.onSpinWait();
            }
        }
    }

    protected final @Nullable AssistedMarking underWay() {
        return underWay;
    }

    @Override
    protected final Sweep mark(Cycle cycle) {
        access = Access.CLEANING_CARDS;
        cycle.handshake();
        Marking marking = beginMarking(cycle);
        AssistedMarking assisted = new AssistedMarking(cycle, marking);
        underWay = assisted;
        Sweep sweep = space.prepareSweep(cycle.isFull());
        Predicate<Pause> ending = prepareEnding(cycle, sweep);
        Consumer<Pause> finish = pause -> tryToFinish(cycle, marking, ending, pause);
        do {
            context.askWritersToHelp(cycle.overruns() >= OVERRUNS_BEFORE_HELP);
            drain(cycle, marking);
            catchUp(cycle, marking);
        } while (!cycle.tryBoundedPause("final-mark", finish));
        underWay = null;
        access = Access.PLAIN;
        context.askWritersToHelp(false);
        context.accessChanged();
        cycle.retireIdleBuffers();
        assisted.report();
        return sweep;
    }

    /** Runs rounds over the roots and the dirty cards, for as long as they are large and shrinking. */
    private void catchUp(Cycle cycle, Marking marking) {
        long words = Long.MAX_VALUE;
        for (boolean again = true; again; ) {
            markHeld(cycle, marking);
            marking.beginRound();
            marking.shade(rootShader);
            drain(cycle, marking);
            long before = words;
            words = marking.roundWords();
            again = marking.overflowed() || (words > SMALL_ROUND_WORDS && words < before - before / 8);
        }
    }

    /** Runs one more round, which is all that is left if no mutator runs meanwhile. */
    private void tryToFinish(Cycle cycle, Marking marking, Predicate<Pause> ending, Pause pause) {
        long deadline = pause.workDeadlineNanos();
        context.weak().freezeHold();
        marking.beginRound();
        marking.shade(rootShader);
        while (context.weak().hasUnvisitedHeld() && System.nanoTime() - deadline < 0) {
            shadeSomeHeld(marking);
        }
        boolean marked = !context.weak().hasUnvisitedHeld() && workUntil(marking, deadline) && !marking.overflowed();
        cycle.fixJudged();
        if (!marked || !ending.test(pause)) {
            context.weak().thawHold();
        }
    }
}
