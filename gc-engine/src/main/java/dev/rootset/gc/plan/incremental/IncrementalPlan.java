package dev.rootset.gc.plan.incremental;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.plan.marksweep.AssistedMarking;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.PlanContext;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Makes the mutators mark as they allocate. */
public final class IncrementalPlan extends MostlyConcurrentPlan {
    private static final long ABSENCE_NANOS = 10_000_000;
    private static final long NAP_NANOS = 1_000_000;
    private static final int WORDS_PER_ALLOCATED_WORD = 2;

    private volatile @Nullable Thread cycleThread;
    private volatile long lastAssistNanos = System.nanoTime() - ABSENCE_NANOS;

    public IncrementalPlan(PlanContext context) {
        super(context);
    }

    @Override
    public boolean wantsAssist() {
        return underWay() != null;
    }

    @Override
    public boolean assist(long allocatedBytes) {
        AssistedMarking current = underWay();
        if (current == null) {
            return false;
        }
        boolean worked = current.assist(allocatedBytes / Long.BYTES * WORDS_PER_ALLOCATED_WORD);
        lastAssistNanos = System.nanoTime();
        if (current.marking().isDone()) {
            LockSupport.unpark(cycleThread);
        }
        return worked;
    }

    @Override
    protected void drain(Cycle cycle, Marking marking) {
        cycleThread = Thread.currentThread();
        long start = System.nanoTime();
        while (!marking.isDone()) {
            context.checkOpen();
            long now = System.nanoTime();
            boolean deserted = now - lastAssistNanos >= ABSENCE_NANOS && now - start >= NAP_NANOS;
            if (!(deserted || cycle.isAwaited())
                    || marking.step(NO_WORD_LIMIT, now + STEP_NANOS) == Marking.Step.STARVED) {
                LockSupport.parkNanos(NAP_NANOS);
            }
        }
    }
}
