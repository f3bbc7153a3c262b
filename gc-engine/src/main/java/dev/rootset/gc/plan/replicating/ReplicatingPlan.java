package dev.rootset.gc.plan.replicating;

import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.Replication;
import dev.rootset.gc.moving.WriteLog;
import dev.rootset.gc.plan.moving.MovingPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Barrier;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import java.util.List;

/** Copies beside the mutators, and flips last. */
public final class ReplicatingPlan extends MovingPlan {
    private static final long STEP_BYTES = 256 << 10;
    // Applying an entry takes about as long as scanning this much.
    private static final int BYTES_PER_LOG_ENTRY = 64;
    private static final int TRIES_BEFORE_LONGER_PAUSES = 4;

    private final WriteLog log;
    private volatile Access access = Access.PLAIN;
    private List<Chunk> young = List.of();

    public ReplicatingPlan(PlanContext context) {
        super(context, PlanTraits.moving(2));
        log = new WriteLog(context.reservation(), context.pages());
    }

    @Override
    public Access access() {
        return access;
    }

    @Override
    protected boolean isStale(long object) {
        return !access.trapsWrites() && space.hasMoved(object);
    }

    @Override
    protected void run(Cycle cycle) {
        Replication replication = new Replication(space);
        cycle.pause("begin", () -> {
            access = new Access(new MutationLogging(replication), false, true, true);
            context.roots().forEach(replication::forward);
            return true;
        });
        cleanCards();
        boolean flipped = false;
        for (int tries = 0; !flipped; tries++) {
            replicate(replication);
            // Mutators may make more between two tries than any fixed budget covers.
            long budgetBytes = STEP_BYTES << Math.max(0, tries - TRIES_BEFORE_LONGER_PAUSES);
            flipped = cycle.pause("flip", () -> tryToFlip(cycle, replication, budgetBytes));
        }
        log.release();
        settleWeakTable(cycle);
        cycle.reclaimed(replication.release(withSurvivors(young), survivors));
    }

    /** Runs rounds beside the mutators for as long as they are large and shrinking. */
    private void replicate(Replication replication) {
        long bytes = Long.MAX_VALUE;
        long before;
        do {
            before = bytes;
            visitHeld(NO_LIMIT, replication::forward);
            bytes = log.drain(replication::update);
            while (replication.hasGrey()) {
                context.checkOpen();
                bytes += replication.scan(STEP_BYTES);
            }
        } while (bytes > STEP_BYTES / 8 && bytes < before - before / 4);
    }

    private boolean tryToFlip(Cycle cycle, Replication replication, long budgetBytes) {
        if (!log.tryToEmpty(replication::update, budgetBytes / BYTES_PER_LOG_ENTRY)) {
            return false;
        }
        context.weak().freezeHold();
        context.roots().forEach(replication::forward);
        boolean allHeld = visitHeld(8 * budgetBytes / STEP_BYTES, replication::forward);
        replication.scan(budgetBytes);
        if (!allHeld || replication.hasGrey()) {
            context.weak().thawHold();
            return false;
        }
        young = turnNursery(cycle);
        if (context.verifying()) {
            replication.verify(survivors);
            replication.verify(young);
        }
        forwardRoots(replication::forward);
        access = Access.PLAIN;
        condemnUnreached(replication, context.weak().endKey());
        return true;
    }

    private final class MutationLogging implements Barrier {
        private final Replication replication;

        MutationLogging(Replication replication) {
            this.replication = replication;
        }

        @Override
        public void afterWrite(long object, long address, long bytes) {
            if (replication.mayHaveMissed(object)) {
                log.add(object, address, bytes);
            }
        }
    }
}
