package dev.rootset.gc.plan.moving;

import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.inBackground;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.runtime.Engine;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/** Runs a test's code on the cycle thread just after each pause, and can hold the cycle up there. */
public final class PauseWatch implements HeapListener {
    private final List<String> phases = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Boolean> held = new CompletableFuture<>();
    private final CompletableFuture<Boolean> released = new CompletableFuture<>();
    private volatile Consumer<String> afterPause = phase -> {};
    private Future<CycleReport> cycle;

    @Override
    public void paused(String phase, long nanos) {
        if (!phase.equals("safepoint")) {
            phases.add(phase);
            afterPause.accept(phase);
        }
    }

    public Engine heap(HeapConfig config) {
        return (Engine) Heap.create(config.withListener(this));
    }

    /** The pauses since {@link #afterEachPause} or {@link #holdNextPause}. */
    public List<String> phases() {
        return phases;
    }

    public void afterEachPause(Consumer<String> action) {
        phases.clear();
        afterPause = action;
    }

    public void holdNextPause() {
        afterEachPause(phase -> {
            held.complete(true);
            released.join();
        });
    }

    public void awaitHeld() throws Exception {
        await(held);
    }

    public void release() {
        released.complete(true);
    }

    /** Starts a full cycle, and returns with the mutator running and the cycle thread held after its first pause. */
    public void beginCycle(Heap heap, Mutator mutator) throws Exception {
        holdNextPause();
        mutator.park();
        cycle = inBackground(() -> heap.collect(CycleKind.FULL));
        awaitHeld();
        mutator.unpark();
    }

    public void endCycle(Mutator mutator) throws Exception {
        mutator.park();
        release();
        await(cycle);
        mutator.unpark();
    }
}
