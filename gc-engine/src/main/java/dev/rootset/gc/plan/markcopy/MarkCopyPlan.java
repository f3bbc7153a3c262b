package dev.rootset.gc.plan.markcopy;

import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.Marker;
import dev.rootset.gc.moving.Sweeper;
import dev.rootset.gc.moving.Windows;
import dev.rootset.gc.plan.moving.MovingPlan;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import java.util.List;

/** Marks and then copies window by window, all in one pause. */
public final class MarkCopyPlan extends MovingPlan {
    private static final int WINDOWS = 15;
    private static final long MIN_WINDOW_BYTES = 64 << 10;

    public MarkCopyPlan(PlanContext context) {
        super(context, PlanTraits.moving(WINDOWS + 1).stoppingTheWorld());
    }

    @Override
    protected void run(Cycle cycle) {
        cycle.pause("mark-and-copy", () -> {
            context.weak().freezeHold();
            Windows windows = new Windows(space, NO_LIMIT);
            List<Chunk> all = withSurvivors(turnNursery(cycle));
            cleanCards();
            windows.divide(all, Math.max(MIN_WINDOW_BYTES, Chunk.pageBytes(all) / WINDOWS));
            mark(windows);
            copy(cycle, windows);
            return true;
        });
        settleWeakTable(cycle);
    }

    private void mark(Windows windows) {
        Marker marker = windows.marker();
        context.roots().forEach(windows::shade);
        visitHeld(NO_LIMIT, windows::shade);
        marker.grey().drain(NO_LIMIT);
        // Dead objects are gone before the reaper answers, so their entries get an address that no object can have.
        long tombstone = context.reservation().base();
        context.weak().forward(0, NO_LIMIT, object -> marker.isWhite(object) ? tombstone : object);
        context.weak().condemn(object -> object == tombstone);
    }

    private void copy(Cycle cycle, Windows windows) {
        windows.sweepLarge(new Sweeper(space, cycle::reclaimed), survivors);
        while (windows.hasNext()) {
            windows.copyNextGroup(Double.POSITIVE_INFINITY, this::forwardRoots);
            context.weak().forward(0, NO_LIMIT, space::newAddress);
            cycle.reclaimed(windows.freeEmptied());
        }
        survivors.addAll(windows.close());
        verify(space::isMarked);
    }
}
