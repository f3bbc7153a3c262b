package dev.rootset.gc.plan.flip;

import dev.rootset.gc.moving.Chunk;
import dev.rootset.gc.moving.MovingSpace;
import dev.rootset.gc.pace.Pace;
import dev.rootset.gc.plan.moving.MovingPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.runtime.PlanTraits;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Flips in one short pause, has to-space scanned while mutators run, and ends in a second pause. That one gives the
 * weak table its atomic point; if to-space fills up first, it also does the rest of the scanning.
 */
public abstract class FlipFirstPlan extends MovingPlan {
    private static final long STEP_BYTES = 64 << 10;
    // For so long the cycle thread leaves the scanning to mutators that do none.
    private static final long ABSENCE_NANOS = 10_000_000;
    private static final long NAP_NANOS = 1_000_000;
    private static final long MIN_ASSIST_BYTES = 4 << 10;
    private static final int HELD_BLOCKS_PER_PAUSE = 8;
    // A mutator that waits for room may have asked for this much.
    private static final long FULL_WITHIN_BYTES = MovingSpace.MAX_SMALL_BYTES;

    /**
     * What a flip has fixed for its cycle.
     *
     * @param young the chunks filled since the flip before
     * @param endKey the weak entries from here on name objects in to-space
     * @param usedBytes the heap's size at the flip
     * @param oldBytes how much of that is not in from-space
     * @param pace the pacer's figures
     * @param thread runs the cycle
     */
    private record Flip(
            Scavenger scavenger,
            List<Chunk> young,
            long endKey,
            long usedBytes,
            long oldBytes,
            Pace pace,
            Thread thread) {}

    private final ScanPace scanPace;
    // Scanning that allocation has called for. Below zero, it is ahead, since it goes by whole objects or pages.
    private final AtomicLong owedBytes = new AtomicLong();
    // The current flip, which lasts until from-space is freed.
    private volatile @Nullable Flip flip;
    private volatile Access access = Access.PLAIN;
    private volatile long lastAssistNanos = System.nanoTime() - ABSENCE_NANOS;

    protected FlipFirstPlan(PlanContext context, ScanPace scanPace, boolean generational) {
        super(context, PlanTraits.moving(2).withGenerations(generational));
        this.scanPace = scanPace;
    }

    /**
     * After a flip what must fit in a semispace is the new objects and the copies, of which more are expected. How many
     * more is a guess, and a scan that gets no processor never corrects it, so what is staked on it is bounded.
     */
    @Override
    public final long vacatedBytes() {
        Flip current = flip;
        if (current == null) {
            return 0;
        }
        long keptBytes = Math.max(current.pace.liveBytes(), current.oldBytes + current.scavenger.reachedBytes());
        long semispaceBytes = context.capacityBytes();
        long garbageBytes = Math.min(current.usedBytes, semispaceBytes) - keptBytes;
        return Math.clamp(garbageBytes, 0, scanPace.maxCreditBytes(semispaceBytes));
    }

    @Override
    public final Access access() {
        return access;
    }

    @Override
    public final boolean wantsAssist() {
        return scanPace.byMutators() && access.trapsReads();
    }

    @Override
    public final boolean assist(long allocatedBytes) {
        Flip current = flip;
        if (current == null) {
            return false;
        }
        long semispaceBytes = Math.min(context.capacityBytes(), current.pace.goalBytes());
        long ratio = scanPace.ratio(current.pace.liveBytes(), semispaceBytes);
        if (owedBytes.addAndGet(allocatedBytes * ratio) < MIN_ASSIST_BYTES) {
            return false;
        }
        long takenOnBytes = owedBytes.getAndSet(0);
        long scannedBytes = current.scavenger.advance(takenOnBytes);
        lastAssistNanos = System.nanoTime();
        if (scannedBytes < takenOnBytes) {
            LockSupport.unpark(current.thread);
        } else {
            owedBytes.addAndGet(takenOnBytes - scannedBytes);
        }
        return scannedBytes > 0;
    }

    /** In the flip: a scavenger of the pages from {@code lowestStamp} on, which has seen to the roots. */
    protected abstract Scavenger scavenge(Cycle cycle, long lowestStamp);

    /** Called on the cycle thread, once the mutators run again after the flip. */
    protected void afterFlip() {
        cleanCards();
    }

    @Override
    protected final boolean isStale(long object) {
        Flip current = flip;
        return current != null && current.scavenger.isFrom(object);
    }

    @Override
    protected final void run(Cycle cycle) {
        cycle.pause("flip", () -> flip(cycle));
        Flip current = Objects.requireNonNull(flip);
        afterFlip();
        for (boolean done = false; !done; ) {
            done = awaitScanning(cycle, current.scavenger)
                    ? cycle.pause("end", () -> tryToEnd(current, HELD_BLOCKS_PER_PAUSE, STEP_BYTES))
                    : cycle.pause("copy", () -> tryToEnd(current, NO_LIMIT, NO_LIMIT));
        }
        settleWeakTable(cycle);
        List<Chunk> from = cycle.isFull() ? withSurvivors(current.young) : current.young;
        long garbageBytes = current.scavenger.release(from, survivors);
        flip = null;
        cycle.reclaimed(garbageBytes);
    }

    private boolean flip(Cycle cycle) {
        cycle.retireAllocators();
        owedBytes.set(0);
        Scavenger scavenger = scavenge(cycle, cycle.isFull() ? 1 : space.nurseryStamp());
        Pace pace = context.pace();
        flip = new Flip(
                scavenger,
                space.turnNursery(),
                context.weak().endKey(),
                context.usedBytes(),
                cycle.isFull() ? 0 : pace.liveBytes(),
                pace,
                Thread.currentThread());
        access = new Access(scavenger, true, scavenger.trapsWrites(), true);
        return true;
    }

    /** Returns true once nothing is grey, or false if to-space fills up first. */
    private boolean awaitScanning(Cycle cycle, Scavenger scavenger) {
        long start = System.nanoTime();
        visitHeld(NO_LIMIT, scavenger::loadedRoot);
        while (!scavenger.isDrained()) {
            context.checkOpen();
            long roomBytes = context.capacityBytes() + vacatedBytes() - context.usedBytes();
            if (roomBytes < FULL_WITHIN_BYTES && cycle.isAwaited()) {
                return false;
            }
            long now = System.nanoTime();
            boolean deserted = now - lastAssistNanos >= ABSENCE_NANOS && now - start >= NAP_NANOS;
            if (!scanPace.byMutators() || deserted || cycle.isAwaited()) {
                scavenger.advance(STEP_BYTES);
            } else {
                LockSupport.parkNanos(NAP_NANOS);
            }
        }
        return true;
    }

    private boolean tryToEnd(Flip current, long heldBlocks, long budgetBytes) {
        context.weak().freezeHold();
        boolean allHeld = visitHeld(heldBlocks, current.scavenger::forward);
        current.scavenger.scan(budgetBytes);
        if (!allHeld || current.scavenger.hasGrey()) {
            context.weak().thawHold();
            return false;
        }
        access = Access.PLAIN;
        condemnUnreached(current.scavenger, current.endKey);
        return true;
    }
}
