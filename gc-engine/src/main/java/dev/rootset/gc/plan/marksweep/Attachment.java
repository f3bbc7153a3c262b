package dev.rootset.gc.plan.marksweep;

import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.space.Sweep;
import java.util.function.LongConsumer;

/** Code outside the collector that takes part in its cycles. It runs on the cycle thread, or in a pause. */
public interface Attachment {
    default void beforeMarking() {}

    /** Shows further ambiguous roots. It may be called beside the mutators, and need not show them all then. */
    default void forEachRoot(LongConsumer visitor) {}

    /**
     * Called at the point where the white objects are condemned, so it must be quick, and safe to repeat. An aborted
     * cycle never gets here.
     */
    default void condemned(Sweep sweep) {}

    /** Called outside pauses, before the reaper is asked. */
    default void afterMarking(Cycle cycle) {}

    /**
     * Called before the sweep, unless the reaper called the cycle off. The condemned are still intact, and those
     * blackened now survive.
     */
    default void beforeSweep(Sweep sweep) {}

    /** Called once no object is condemned any more. */
    default void afterSweep() {}
}
