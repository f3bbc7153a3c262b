package dev.rootset.gc.runtime;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.mark.Tracer;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

class BoundedPauseTest {
    private final List<String> phases = new CopyOnWriteArrayList<>();
    private final CompletableFuture<Boolean> stuck = new CompletableFuture<>();
    private final CompletableFuture<Boolean> unstuck = new CompletableFuture<>();

    @Test
    void mutatorsPassAPauseWhoseWorkerHasLostItsProcessorAndWhatTheyDoIsSeen() throws Exception {
        try (Heap heap = heapThatSticksInItsFirstPause()) {
            Handle handle = heap.newHandle();
            Future<CycleReport> cycle = inBackground(() -> heap.collect(CycleKind.FULL));
            await(stuck);

            try (Mutator mutator = heap.mutator()) {
                Frame frame = mutator.frame();
                growChain(mutator, frame, frame.push(0), 10, 16);
                handle.set(mutator, frame.pop());
            }
            unstuck.complete(true);

            assertThat(await(cycle).reclaimedBytes()).isZero();
            assertThat(phases).hasSizeGreaterThan(1).startsWith("final-mark");
            try (Mutator mutator = heap.mutator()) {
                assertThat(chainLength(mutator, handle.get(mutator))).isEqualTo(10);
            }
        }
    }

    @Test
    void workThatEndsLateCountsIfNobodyCameBy() throws Exception {
        try (Heap heap = heapThatSticksInItsFirstPause()) {
            Future<CycleReport> cycle = inBackground(() -> heap.collect(CycleKind.FULL));
            await(stuck);
            Thread.sleep(150);
            unstuck.complete(true);
            await(cycle);

            assertThat(phases).containsExactly("final-mark");
        }
    }

    /** The roots are shaded before it sticks, so only a new try can find what a mutator roots meanwhile. */
    private Heap heapThatSticksInItsFirstPause() {
        HeapListener listener = new HeapListener() {
            @Override
            public void paused(String phase, long nanos) {
                phases.add(phase);
            }
        };
        return Engine.create(
                Heaps.config("mostly-concurrent", 16 * MB)
                        .withPauseTarget(Duration.ofMillis(100))
                        .withListener(listener),
                engine -> new MostlyConcurrentPlan(engine) {
                    @Override
                    protected void shadeRoots(Tracer tracer) {
                        super.shadeRoots(tracer);
                        if (context.wantsMutators() && stuck.complete(true)) {
                            unstuck.join();
                        }
                    }
                });
    }
}
