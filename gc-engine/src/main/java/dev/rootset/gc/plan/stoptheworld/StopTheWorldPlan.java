package dev.rootset.gc.plan.stoptheworld;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.space.Sweep;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Marks in one pause. */
public class StopTheWorldPlan extends MarkSweepPlan {
    private @Nullable Sweep sweep;

    public StopTheWorldPlan(PlanContext context) {
        super(context);
    }

    @Override
    public final Access access() {
        return Access.PLAIN;
    }

    @Override
    protected final Sweep mark(Cycle cycle) {
        cycle.pause("mark", () -> {
            context.weak().freezeHold();
            Marking marking = beginMarking(cycle);
            markHeld(cycle, marking);
            while (marking.overflowed()) {
                marking.beginRound();
                drain(cycle, marking);
            }
            sweep = space.prepareSweep(true);
            cycle.retireAllocators();
            endMarking(cycle, sweep);
            return true;
        });
        return Objects.requireNonNull(sweep);
    }
}
