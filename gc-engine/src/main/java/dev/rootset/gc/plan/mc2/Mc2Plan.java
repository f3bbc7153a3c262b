package dev.rootset.gc.plan.mc2;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.GreyStack;
import dev.rootset.gc.moving.Marker;
import dev.rootset.gc.moving.Sweeper;
import dev.rootset.gc.moving.Windows;
import dev.rootset.gc.moving.WriteLog;
import dev.rootset.gc.plan.moving.MovingPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Barrier;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** Marks and copies in short pauses, with the mutators running in between. */
public final class Mc2Plan extends MovingPlan {
    static final long MAX_WINDOW_BYTES = 256 << 10;

    /** A window's remembered set takes at most half as much as the largest window. */
    static final long MAX_REMEMBERED_SLOTS = MAX_WINDOW_BYTES / 2 / Long.BYTES;

    private static final long MIN_WINDOW_BYTES = 32 << 10;
    // Emptied windows are freed in so many batches at most, since each batch takes a pass over the weak table.
    private static final int BATCHES = 16;
    private static final int HELD_BLOCKS_PER_STEP = 8;
    private static final long LOG_ENTRIES_PER_STEP = 4096;
    private static final int TRIES_PER_LOG_BUDGET = 16;
    private static final double HIGH_OCCUPANCY = 0.95;

    private final WriteLog log;
    private volatile Access access = Access.PLAIN;
    // Only the cycle thread uses this.
    private boolean marked;
    private long lastStepNanos;

    public Mc2Plan(PlanContext context) {
        super(context, PlanTraits.moving(BATCHES));
        log = new WriteLog(context.reservation(), context.pages());
    }

    @Override
    public Access access() {
        return access;
    }

    @Override
    protected void run(Cycle cycle) {
        Windows windows = new Windows(space, MAX_REMEMBERED_SLOTS);
        List<List<Chunk>> young = new ArrayList<>();
        cycle.pause("begin", () -> {
            access = new Access(new SlotLogging(windows), false, true, true);
            return young.add(turnNursery(cycle));
        });
        cleanCards();
        List<Chunk> all = withSurvivors(young.getFirst());
        long batchBytes = Chunk.pageBytes(all) / BATCHES;
        windows.divide(all, Math.clamp(batchBytes / 2, MIN_WINDOW_BYTES, MAX_WINDOW_BYTES));
        mark(cycle, windows);
        settleWeakTable(cycle);
        copy(cycle, windows, batchBytes);
        cycle.pause("end", () -> {
            access = Access.PLAIN;
            verify(space::isMarked);
            return true;
        });
        log.drain((_, _, _) -> {});
        log.release();
    }

    private void mark(Cycle cycle, Windows windows) {
        Marker marker = windows.marker();
        // A white object will be scanned whole if it is ever marked, and if it never is, its slots will be freed.
        GreyStack.Scanner written = (object, from, to) -> {
            if (!marker.isWhite(object)) {
                space.scan(object, from, to, windows::markAndRemember);
            }
        };
        Runnable markSome = () -> {
            context.weak().freezeHold();
            context.roots().forEach(windows::shade);
            boolean allHeld = visitHeld(HELD_BLOCKS_PER_STEP, windows::shade);
            marker.grey().drain(MAX_WINDOW_BYTES);
            marked = allHeld && marker.grey().isEmpty();
            if (marked) {
                verify(marker::isWhite);
                context.weak().condemn(marker::isWhite);
            } else {
                context.weak().thawHold();
            }
        };
        for (marked = false; !marked; ) {
            step(cycle, "mark", written, markSome);
        }
    }

    private void copy(Cycle cycle, Windows windows, long batchBytes) {
        Sweeper sweeper = new Sweeper(space, cycle::reclaimed);
        windows.sweepLarge(sweeper, survivors);
        GreyStack.Scanner written = (object, from, to) -> space.scan(object, from, to, windows::remember);
        while (windows.hasNext()) {
            if (!windows.isNextWorthCopying(HIGH_OCCUPANCY)) {
                windows.keepNext(sweeper, survivors);
            } else {
                step(cycle, "copy", written, () -> {
                    // The last slots from the log may have made it popular.
                    if (windows.isNextWorthCopying(HIGH_OCCUPANCY)) {
                        windows.copyNextGroup(HIGH_OCCUPANCY, this::forwardRoots);
                        context.weak().followMoves(space::newAddress);
                    }
                });
            }
            if (windows.emptiedPageBytes() >= batchBytes || !windows.hasNext()) {
                context.weak().settleMoves();
                cycle.reclaimed(windows.freeEmptied());
            }
        }
        survivors.addAll(windows.close());
    }

    /** Gives the mutators as long as the last step took, and then does the next in a pause that empties the log. */
    private void step(Cycle cycle, String phase, GreyStack.Scanner written, Runnable work) {
        if (!cycle.isAwaited()) {
            LockSupport.parkNanos(lastStepNanos);
        }
        // Most of the log is drained beforehand, so that a long wait for the reaper does not take many pauses.
        log.drain(written);
        for (int tries = 0; ; tries++) {
            // A mutator may write more between two safepoints than any fixed budget covers.
            long maxEntries = LOG_ENTRIES_PER_STEP << (tries / TRIES_PER_LOG_BUDGET);
            boolean emptied = cycle.pause(phase, () -> {
                long start = System.nanoTime();
                boolean empty = log.tryToEmpty(written, maxEntries);
                if (empty) {
                    work.run();
                }
                lastStepNanos = System.nanoTime() - start;
                return empty;
            });
            if (emptied) {
                return;
            }
        }
    }

    private final class SlotLogging implements Barrier {
        private final Windows windows;

        SlotLogging(Windows windows) {
            this.windows = windows;
        }

        @Override
        public void afterWrite(long object, long address, long bytes) {
            if (bytes == Long.BYTES
                    && windows.judges(Memory.load(address))
                    && space.holds(object)
                    && space.hasPointers(object)) {
                log.add(object, address, bytes);
            }
        }
    }
}
