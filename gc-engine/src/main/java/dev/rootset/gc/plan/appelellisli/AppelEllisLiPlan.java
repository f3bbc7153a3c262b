package dev.rootset.gc.plan.appelellisli;

import dev.rootset.gc.CollectorOption;
import dev.rootset.gc.plan.flip.FlipFirstPlan;
import dev.rootset.gc.plan.flip.ScanPace;
import dev.rootset.gc.plan.flip.Scavenger;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;

/** Flips without copying the roots, and scans to-space a page at a time. */
public final class AppelEllisLiPlan extends FlipFirstPlan {
    public AppelEllisLiPlan(PlanContext context) {
        super(
                context,
                has(context, CollectorOption.SEQUENTIAL) ? ScanPace.ALLOCATION : ScanPace.SCANNER_THREAD,
                has(context, CollectorOption.GENERATIONAL));
    }

    @Override
    protected Scavenger scavenge(Cycle cycle, long lowestStamp) {
        PageTraps traps = new PageTraps(space, lowestStamp, context.stalls());
        if (traits().generational()) {
            // The cards are cleaned now and no later, since a write after the flip may point an old object at a young
            // one.
            cleanCards(cycle.isFull() ? _ -> {} : traps::protectOld);
        }
        context.roots().updateHandles(traps::forward);
        context.roots().deferFrames(traps::loadedRoot);
        return traps;
    }

    @Override
    protected void afterFlip() {
        context.roots().finishDeferred();
        if (!traits().generational()) {
            cleanCards();
        }
    }

    private static boolean has(PlanContext context, CollectorOption option) {
        return context.config().options().contains(option);
    }
}
