package dev.rootset.gc.plan.baker;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.moving.MovingSpace;
import dev.rootset.gc.plan.flip.FlipFirstPlan;
import dev.rootset.gc.plan.flip.ScanPace;
import dev.rootset.gc.plan.flip.Scavenger;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;

/** Makes mutators copy what they read, through a read barrier, and scan as they allocate. */
public final class BakerPlan extends FlipFirstPlan {
    public BakerPlan(PlanContext context) {
        this(context, ScanPace.ALLOCATION);
    }

    BakerPlan(PlanContext context, ScanPace pace) {
        super(context, pace, false);
    }

    @Override
    protected Scavenger scavenge(Cycle cycle, long lowestStamp) {
        Scavenger scavenger = new ReadBarrier(space, lowestStamp);
        forwardRoots(scavenger::forward);
        return scavenger;
    }

    private static final class ReadBarrier extends Scavenger {
        ReadBarrier(MovingSpace space, long lowestStamp) {
            super(space, lowestStamp);
        }

        @Override
        public long loaded(long object, long address, long word) {
            // Only the layout can tell a pointer from bytes that look like one.
            if (!isFrom(word)
                    || !space.holds(object)
                    || !space.layoutOf(object).follows((address - object) / Long.BYTES)) {
                return word;
            }
            long forwarded = loadedRoot(word);
            Memory.replace(address, word, forwarded);
            return forwarded;
        }

        @Override
        protected boolean trapsWrites() {
            return false;
        }

        /** A mutator may be storing to the slot. What it stores points into to-space, so its store may stand. */
        @Override
        protected void fix(long slot, long target) {
            long forwarded = forward(target);
            if (forwarded != target) {
                Memory.replace(slot, target, forwarded);
            }
        }
    }
}
