package dev.rootset.gc.plan.marksweep;

import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.space.Sweep;
import java.util.function.LongConsumer;

/** Code outside the collector that takes part in its cycles. It runs on the cycle thread, or in a pause. */
public interface Attachment {
    default void beforeMarking() {}

    /** Shows further ambiguous roots. It may be called beside the mutators, and need not show them all then. */
    default void forEachRoot(LongConsumer visitor) {}

    /** At the point where the white objects are condemned, so it must be quick, and bear repeating. An aborted cycle never gets here. */
    default void condemned(Sweep sweep) {}

    /** Outside pauses, before the reaper is asked. */
    default void afterMarking(Cycle cycle) {}

    /** Unless the reaper called the cycle off. The condemned are still intact, and those blackened now survive. */
    default void beforeSweep(Sweep sweep) {}

    /** No object is condemned any more. */
    default void afterSweep() {}
}
