package dev.rootset.gc.runtime;

import dev.rootset.gc.StallCause;
import dev.rootset.gc.memory.VirtualMemory;
import dev.rootset.gc.space.StallTimer;
import java.util.function.BooleanSupplier;

/** Times what mutators do for the collector, and tells the listener. */
final class Stalls implements StallTimer {
    private final Engine engine;

    Stalls(Engine engine) {
        this.engine = engine;
    }

    @Override
    public boolean time(StallCause cause, BooleanSupplier work) {
        long start = System.nanoTime();
        boolean stalled = cause == StallCause.PAGE_FAULT ? work.getAsBoolean() : countCpu(work);
        if (stalled) {
            report(cause, System.nanoTime() - start);
        }
        return stalled;
    }

    void report(StallCause cause, long nanos) {
        engine.events().stalled(cause, nanos);
    }

    /** Adds the processor time of a mutator's work to the collector's. */
    boolean countCpu(BooleanSupplier work) {
        long start = System.nanoTime();
        long startCpu = VirtualMemory.threadCpuNanos();
        boolean result = work.getAsBoolean();
        long cpuNanos = VirtualMemory.threadCpuNanos() - startCpu;
        // A virtual thread that has waited for a lock may be on another carrier, whose clock means nothing here.
        engine.statistics().addCpu(Math.clamp(cpuNanos, 0, Math.max(0, System.nanoTime() - start)));
        return result;
    }
}
