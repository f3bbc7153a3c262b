package dev.rootset.gc.plan.cheney;

import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.Evacuation;
import dev.rootset.gc.plan.moving.MovingPlan;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import java.util.ArrayList;
import java.util.List;

/** Copies all that is live in one pause. */
public class CheneyPlan extends MovingPlan {
    public CheneyPlan(PlanContext context) {
        super(context, PlanTraits.moving(2).stoppingTheWorld());
    }

    @Override
    protected final void run(Cycle cycle) {
        List<Chunk> from = new ArrayList<>();
        Evacuation evacuation = new Evacuation(space, 1);
        cycle.pause("copy", () -> {
            context.weak().freezeHold();
            from.addAll(withSurvivors(turnNursery(cycle)));
            cleanCards();
            List<Chunk> small = from.stream().filter(chunk -> !chunk.isLarge()).toList();
            evacuation.toSpace().placeFor(Chunk.pageBytes(small));
            forwardRoots(evacuation::forward);
            visitHeld(NO_LIMIT, evacuation::forward);
            evacuation.scan(NO_LIMIT);
            condemnUnreached(evacuation, context.weak().endKey());
            return true;
        });
        settleWeakTable(cycle);
        cycle.reclaimed(evacuation.release(from, survivors));
    }
}
