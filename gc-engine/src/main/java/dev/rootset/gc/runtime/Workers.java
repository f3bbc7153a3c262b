package dev.rootset.gc.runtime;

import dev.rootset.gc.memory.VirtualMemory;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs a heap's collector tasks on threads that all heaps share, and that end when unused. */
public final class Workers {
    private static final int KEEP_ALIVE_SECONDS = 5;
    private static final Executor THREADS = new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            KEEP_ALIVE_SECONDS,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            Thread.ofPlatform()
                    .name("rootset-gc-", 1)
                    .daemon()
                    .inheritInheritableThreadLocals(false)
                    .factory());

    private final Engine engine;

    Workers(Engine engine) {
        this.engine = engine;
    }

    /** How many threads the heap may use to collect, the cycle's own included. */
    public int count() {
        return engine.config().workers();
    }

    /** Starts a task, during which the memory stays mapped. If it throws, the heap fails. */
    public void start(Runnable task) {
        startUntimed(() -> timed(task));
    }

    /** Starts a task on each of the heap's workers but the cycle's own. */
    public void startHelpers(Runnable task) {
        for (int worker = 1; worker < count(); worker++) {
            start(task);
        }
    }

    /**
     * Between two steps of a long task, lets a thread that waits for this processor have it. The system often wakes a
     * worker on the processor of the mutator that asked for it, which would else wait out a time slice of milliseconds.
     * A cycle that has fallen behind keeps its processor.
     */
    @SuppressWarnings("ThreadPriorityCheck") // Only latency depends on it.
    public void giveWay() {
        if (!engine.world().wantsMutators()
                && engine.usedBytes() < engine.pacer().pace().goalBytes()
                && !engine.plan().wantsAssist()) {
            Thread.yield();
        }
    }

    void startUntimed(Runnable task) {
        THREADS.execute(() -> engine.world().whileOpen(() -> {
            try {
                task.run();
            } catch (Throwable e) {
                engine.end(e);
            }
        }));
    }

    void timed(Runnable task) {
        long start = VirtualMemory.threadCpuNanos();
        task.run();
        engine.statistics().addCpu(VirtualMemory.threadCpuNanos() - start);
    }
}
