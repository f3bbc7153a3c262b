package dev.rootset.gc.plan.incremental;

import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.pace.Pacer;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Has the mutators mark as they allocate. */
public final class IncrementalPlan extends MostlyConcurrentPlan {
    private static final long ABSENCE_NANOS = 10_000_000;
    private static final long NAP_NANOS = 1_000_000;

    private volatile @Nullable Thread cycleThread;
    private volatile long lastAssistNanos = System.nanoTime() - ABSENCE_NANOS;

    public IncrementalPlan(Engine engine) {
        super(engine);
    }

    @Override
    protected boolean mustAssist(Pacer.Pace pace, long usedBytes) {
        return true;
    }

    @Override
    protected void assisted(Marking marking) {
        lastAssistNanos = System.nanoTime();
        if (marking.isDone()) {
            LockSupport.unpark(cycleThread);
        }
    }

    @Override
    protected void drain(Cycle cycle, Marking marking) {
        cycleThread = Thread.currentThread();
        long start = System.nanoTime();
        while (!marking.isDone()) {
            engine.world().checkOpen();
            long now = System.nanoTime();
            boolean deserted = now - lastAssistNanos >= ABSENCE_NANOS && now - start >= NAP_NANOS;
            if (!(deserted || cycle.isAwaited())
                    || marking.step(NO_WORD_LIMIT, now + STEP_NANOS) == Marking.Step.STARVED) {
                LockSupport.parkNanos(NAP_NANOS);
            }
        }
    }
}
