package dev.rootset.gc.plan.appelellisli;

import dev.rootset.gc.CollectorOption;
import dev.rootset.gc.plan.flip.FlipFirstPlan;
import dev.rootset.gc.plan.flip.ScanPace;
import dev.rootset.gc.plan.flip.Scavenger;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;

/** Flips without copying the roots, and scans to-space a page at a time. */
public final class AppelEllisLiPlan extends FlipFirstPlan {
    private final boolean generational;

    public AppelEllisLiPlan(Engine engine) {
        super(engine, has(engine, CollectorOption.SEQUENTIAL) ? ScanPace.ALLOCATION : ScanPace.SCANNER_THREAD);
        generational = has(engine, CollectorOption.GENERATIONAL);
    }

    @Override
    public boolean generational() {
        return generational;
    }

    @Override
    protected Scavenger scavenge(Cycle cycle, long lowestStamp) {
        PageTraps traps = new PageTraps(space, lowestStamp, engine::stalled);
        if (generational) {
            // Now and no later, since a write after the flip may point an old object at a young one.
            cleanCards(cycle.isFull() ? _ -> {} : traps::protectOld);
        }
        engine.roots().updateHandles(traps::forward);
        engine.roots().deferFrames(traps::loadedRoot);
        return traps;
    }

    @Override
    protected void afterFlip() {
        engine.roots().finishDeferred();
        if (!generational) {
            cleanCards();
        }
    }

    private static boolean has(Engine engine, CollectorOption option) {
        return engine.config().options().contains(option);
    }
}
