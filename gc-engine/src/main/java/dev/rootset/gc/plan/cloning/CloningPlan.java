package dev.rootset.gc.plan.cloning;

import dev.rootset.gc.Layout;
import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.plan.marksweep.AssistedMarking;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Barrier;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import dev.rootset.gc.space.BriefLock;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.SpanTable;
import dev.rootset.gc.space.Sweep;
import java.lang.invoke.VarHandle;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Marks a snapshot of the heap, beside the mutators. */
public class CloningPlan extends MarkSweepPlan {
    private final PageCopies copies;
    private volatile @Nullable Clone underWay;

    public CloningPlan(PlanContext context) {
        super(context);
        copies = new PageCopies(context.reservation(), context.pages());
    }

    @Override
    public final Access access() {
        Clone clone = underWay;
        return clone == null ? Access.PLAIN : clone.access;
    }

    @Override
    public final boolean wantsAssist() {
        Clone clone = underWay;
        return clone != null && clone.assisted.isBehind();
    }

    @Override
    public final boolean assist(long allocatedBytes) {
        Clone clone = underWay;
        return clone != null && clone.assisted.assist(0);
    }

    @Override
    protected final Sweep mark(Cycle cycle) {
        cycle.briefPause("snapshot", () -> {
            cycle.retireAllocators();
            copies.open();
            Marking marking = beginMarking(cycle);
            marking.readThrough(copies::load);
            // The epoch ends now rather than with the marking, so later objects get spans and a colour of their own.
            Sweep sweep = space.prepareSweep(true);
            space.cover(sweep);
            space.endMarking(sweep);
            underWay = new Clone(new AssistedMarking(cycle, marking), sweep);
            return true;
        });
        Clone clone = Objects.requireNonNull(underWay);
        markHeld(cycle, clone.marking);
        // An entry put after this last look names an object that a mutator had, which is safe already.
        context.weak().freezeHold();
        markHeld(cycle, clone.marking);
        while (!clone.tryToEnd(cycle)) {
            drain(cycle, clone.marking);
        }
        if (context.verifying()) {
            cycle.pause("verify", () -> {
                verify(cycle, clone.sweep);
                return true;
            });
        }
        underWay = null;
        context.accessChanged();
        copies.close();
        clone.assisted.report();
        return clone.sweep;
    }

    /** One cycle's marking, and what mutators do for it. A mutator may keep calling it for a while after its end. */
    private final class Clone implements Barrier {
        // Cards are cleaned to find uncollectable objects and to recover from overflow, never to find new pointers.
        final Access access = new Access(this, false, true, true);
        final AssistedMarking assisted;
        final Marking marking;
        final Sweep sweep;

        private final BriefLock ending = new BriefLock();
        private volatile boolean ended;

        Clone(AssistedMarking assisted, Sweep sweep) {
            this.assisted = assisted;
            this.marking = assisted.marking();
            this.sweep = sweep;
        }

        @Override
        public void beforeWrite(long object, long address, long bytes) {
            for (long page = address & -Pages.BYTES; page < address + bytes; page += Pages.BYTES) {
                if (!copies.has(page) && !ended && isScanned(page)) {
                    copies.save(page);
                }
            }
        }

        /** The verifier traces the heap as it is now, where a number stored since may look like a pointer to garbage. */
        @Override
        public void afterWrite(long object, long address, long bytes) {
            if (context.verifying()
                    && bytes == Long.BYTES
                    && space.layoutOf(address).kind() != Layout.Kind.TYPED) {
                long word = Memory.load(address);
                long target = space.objectAt(word);
                if (target != 0 && sweep.condemns(target)) {
                    noteNearMiss(word);
                }
            }
        }

        @Override
        public boolean revives(long object) {
            boolean white = sweep.condemns(object);
            // After the end, the colour may be that of another object in the same cell.
            VarHandle.loadLoadFence();
            if (ended || !white) {
                return !ended;
            }
            ending.lock();
            try {
                if (!ended) {
                    marking.shade(tracer -> tracer.shade(object));
                }
                return !ended;
            } finally {
                ending.unlock();
            }
        }

        boolean tryToEnd(Cycle cycle) {
            ending.lock();
            try {
                if (!marking.isDone()) {
                    return false;
                }
                if (marking.overflowed()) {
                    marking.beginRound();
                    return false;
                }
                condemn(cycle, sweep);
                ended = true;
                return true;
            } finally {
                ending.unlock();
            }
        }

        /** Whether a page may hold pointers that were there at the snapshot. */
        private boolean isScanned(long page) {
            long descriptor = space.spans().descriptorAcquire(page);
            return descriptor != 0
                    && space.spans().layout(descriptor).kind() != Layout.Kind.POINTER_FREE
                    && !space.isYoung(SpanTable.spanStart(descriptor, page));
        }
    }
}
