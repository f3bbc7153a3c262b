package dev.rootset.gc.plan.concurrent;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.pace.Pacer;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Sweep;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Marks beside the mutators, between two short pauses. */
public class MostlyConcurrentPlan extends MarkSweepPlan {
    private static final long PAUSE_BUDGET_NANOS = 150_000;
    private static final int TRIES_BEFORE_HELP = 3;
    private static final int TRIES_BEFORE_LONGER_PAUSES = 8;
    private static final long SMALL_ROUND_WORDS = 8192;
    private static final long MAX_ASSIST_NANOS = 200_000;
    private static final long HELP_NANOS = 50_000;

    // Both change only in pauses.
    private volatile @Nullable Marking underWay;
    private @Nullable Sweep sweep;

    public MostlyConcurrentPlan(Engine engine) {
        super(engine);
    }

    @Override
    public final Access access() {
        return underWay == null ? Access.PLAIN : Access.CLEANING_CARDS;
    }

    @Override
    public final boolean assist(long allocatedBytes) {
        Marking marking = underWay;
        Pacer.Pace pace = engine.pacer().pace();
        long usedBytes = engine.usedBytes();
        if (marking == null || !mustAssist(pace, usedBytes)) {
            return false;
        }
        long words = allocatedBytes / Long.BYTES * pace.assistRatio(usedBytes);
        boolean worked = marking.step(words, System.nanoTime() + MAX_ASSIST_NANOS) == Marking.Step.WORKED;
        assisted(marking);
        return worked;
    }

    /** With no work to take, the mutator still waits out its time: the point is that it writes less. */
    @Override
    public final void help() {
        Marking marking = underWay;
        long deadline = System.nanoTime() + HELP_NANOS;
        while (marking != null
                && System.nanoTime() - deadline < 0
                && !engine.world().isStopping()) {
            if (marking.step(NO_WORD_LIMIT, deadline) != Marking.Step.WORKED) {
                Thread.onSpinWait();
            }
        }
    }

    /** Whether a mutator that allocates now must also mark. */
    protected boolean mustAssist(Pacer.Pace pace, long usedBytes) {
        return usedBytes >= pace.assistBytes();
    }

    /** Called by a mutator after its step. */
    protected void assisted(Marking marking) {}

    @Override
    protected final Sweep mark(Cycle cycle) {
        cycle.briefPause("initial-mark", () -> {
            underWay = beginMarking(cycle);
            return true;
        });
        Marking marking = Objects.requireNonNull(underWay);
        long budgetNanos = PAUSE_BUDGET_NANOS;
        for (int tries = 1; ; tries++) {
            drain(cycle, marking);
            cleanCards(cycle, marking);
            long budget = budgetNanos;
            if (cycle.briefPause("final-mark", () -> tryToFinish(cycle, marking, budget))) {
                return Objects.requireNonNull(sweep);
            }
            engine.world().askWritersToHelp(tries >= TRIES_BEFORE_HELP);
            // A mutator may write more between two safepoints than any fixed budget covers.
            budgetNanos *= tries >= TRIES_BEFORE_LONGER_PAUSES ? 2 : 1;
        }
    }

    /** Runs rounds for as long as they are large and shrinking. */
    private void cleanCards(Cycle cycle, Marking marking) {
        long words = Long.MAX_VALUE;
        for (boolean again = true; again; ) {
            markHeld(cycle, marking);
            marking.beginRound();
            drain(cycle, marking);
            long before = words;
            words = marking.roundWords();
            again = marking.overflowed() || (words > SMALL_ROUND_WORDS && words < before - before / 4);
        }
    }

    private boolean tryToFinish(Cycle cycle, Marking marking, long budgetNanos) {
        engine.weak().freezeHold();
        marking.beginRound();
        marking.shade(this::shadeRoots);
        long deadline = System.nanoTime() + budgetNanos;
        while (engine.weak().hasUnvisitedHeld() && System.nanoTime() - deadline < 0) {
            shadeSomeHeld(marking);
        }
        if (engine.weak().hasUnvisitedHeld() || !workUntil(marking, deadline) || marking.overflowed()) {
            engine.weak().thawHold();
            return false;
        }
        underWay = null;
        engine.world().askWritersToHelp(false);
        sweep = endMarking(cycle);
        return true;
    }
}
