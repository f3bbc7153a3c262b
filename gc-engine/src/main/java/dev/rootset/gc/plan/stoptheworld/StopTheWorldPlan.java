package dev.rootset.gc.plan.stoptheworld;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Sweep;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Marks in one pause. */
public class StopTheWorldPlan extends MarkSweepPlan {
    private @Nullable Sweep sweep;

    public StopTheWorldPlan(Engine engine) {
        super(engine);
    }

    @Override
    public final Access access() {
        return Access.PLAIN;
    }

    @Override
    protected final Sweep mark(Cycle cycle) {
        cycle.pause("mark", () -> {
            engine.weak().freezeHold();
            Marking marking = beginMarking(cycle);
            markHeld(cycle, marking);
            while (marking.overflowed()) {
                marking.beginRound();
                drain(cycle, marking);
            }
            sweep = endMarking(cycle);
            return true;
        });
        return Objects.requireNonNull(sweep);
    }
}
