package dev.rootset.gc.toolbox;

import dev.rootset.gc.plan.marksweep.Attachment;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.space.Sweep;
import java.util.function.LongConsumer;

/** The toolbox's part in each cycle, in order. */
final class CycleSteps implements Attachment {
    private final Registry registry;
    private final FreeCells freeCells;
    private final Finalization finalization;
    private final RootRanges ranges;
    private final BackTracer tracer;
    private final Findings findings;
    private long countedRoots;
    private volatile long rootBytes;

    CycleSteps(
            Registry registry,
            Allocations allocations,
            Finalization finalization,
            RootRanges ranges,
            BackTracer tracer,
            Findings findings) {
        this.registry = registry;
        this.finalization = finalization;
        this.ranges = ranges;
        this.tracer = tracer;
        this.findings = findings;
        freeCells = allocations.freeCells;
    }

    @Override
    public void beforeMarking() {
        registry.locked(() -> freeCells.releaseUncollectable(registry.space));
    }

    @Override
    public void forEachRoot(LongConsumer visitor) {
        countedRoots = 0;
        registry.engine.roots().forEach(word -> countedRoots++);
        ranges.forEach(visitor.andThen(word -> countedRoots++));
        rootBytes = countedRoots * Long.BYTES;
        finalization.forEachWaiting(visitor);
    }

    @Override
    public void condemned(Sweep sweep) {
        registry.condemned(sweep);
    }

    @Override
    public void afterMarking(Cycle cycle) {
        tracer.answer(cycle);
    }

    /**
     * Clears links, and finds the finalizers that are due. Links go first, so that none leads to an object that only a
     * finalizer keeps.
     */
    @Override
    public void beforeSweep(Sweep sweep) {
        registry.locked(() -> {
            for (Entry entry : registry.all()) {
                if (sweep.condemns(entry.object)) {
                    entry.link = null;
                }
            }
            finalization.findDue(sweep);
            for (Entry entry : registry.all()) {
                if (sweep.condemns(entry.object)) {
                    findings.examine(entry);
                }
            }
            freeCells.dropCondemned(sweep);
            registry.beginSweep(sweep);
        });
    }

    @Override
    public void afterSweep() {
        registry.locked(registry::endSweep);
    }

    long rootBytes() {
        return rootBytes;
    }
}
