package dev.rootset.gc.plan.baker;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.plan.flip.ScanPace;
import dev.rootset.gc.plan.moving.Chains;
import dev.rootset.gc.plan.moving.PauseWatch;
import dev.rootset.gc.runtime.Engine;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BakerTest {
    private final PauseWatch watch = new PauseWatch();

    @Test
    void theMutatorNeverSeesFromSpace() throws Exception {
        try (Heap heap = watch.heap(Heaps.config("baker", 16 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 1000, 32);
            long[] fromSpace = Chains.addresses(mutator, frame.get(0));
            growChain(mutator, frame, frame.push(0), 10, 32);
            long unreachable = frame.pop();
            heap.weakTable().put(mutator, 1, unreachable);

            watch.beginCycle(heap, mutator);

            assertThat(Memory.load(frame.get(0))).as("not yet scanned").isEqualTo(fromSpace[1]);
            long[] seen = Chains.addresses(mutator, frame.get(0));
            assertThat(seen).hasSize(1000).doesNotContain(fromSpace);
            assertThat(Memory.load(frame.get(0))).as("mended").isEqualTo(seen[1]);
            frame.push(heap.weakTable().get(mutator, 1));
            assertThat(frame.get(1)).isNotEqualTo(unreachable);
            watch.endCycle(mutator);
            assertThat(Chains.addresses(mutator, frame.get(0))).isEqualTo(seen);
            assertThat(chainLength(mutator, frame.get(1))).isEqualTo(10);
        }
    }

    /** Semispaces are 4,096 KB, so R / (M - R) is 0.9, 1.1, 2.8 and 3.2. A k of 0 lets the collector choose. */
    @ParameterizedTest
    @CsvSource({"1940, 1, end", "2150, 1, copy", "3020, 3, end", "3120, 3, copy", "3600, 0, end"})
    void itFinishesInTimeOnlyIfKIsLargeEnough(long reachableKb, int k, String secondPause) throws Exception {
        HeapConfig config = Heaps.config("baker", 8 * MB).withListener(watch);
        try (Engine heap = Engine.create(config, engine -> new BakerPlan(engine, new ScanPace(true, k)));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            // A cycle during the load would teach the pacer to start the next one before the test does.
            heap.assumeLive(Long.MAX_VALUE);
            growChain(mutator, frame, frame.push(0), reachableKb, KB);
            collect(heap, mutator, CycleKind.FULL);
            Chains.litter(mutator, (4 * MB - reachableKb * KB) / 3);
            // With the cycle thread held from the flip until to-space is full, allocation alone does the scanning.
            watch.holdNextPause();
            Future<?> cycle = heap.collectUnless(() -> false);
            mutator.park();
            watch.awaitHeld();
            Thread allocator = Thread.currentThread();
            Future<?> releasing = inBackground(() -> {
                eventually("to-space is full", () -> allocator.getState() == Thread.State.WAITING);
                watch.release();
                return null;
            });

            mutator.unpark();
            Chains.litter(mutator, 4 * MB - reachableKb * KB + 32 * KB);

            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(reachableKb);
            mutator.park();
            await(releasing);
            await(cycle);
            assertThat(watch.phases()).startsWith("flip", secondPause);
        }
    }
}
