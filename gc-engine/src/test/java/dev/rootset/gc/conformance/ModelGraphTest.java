package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Mutator;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;

class ModelGraphTest {
    @EveryCollector
    void oneMutatorAgreesWithTheModel(String collector) throws Exception {
        run(Heaps.config(collector, 32 * MB).withVerifying(true).withCollectEveryAllocations(200), 1, 1, 20_000);
    }

    @EveryCollector
    void manyMutatorsAgreeWithTheModel(String collector) throws Exception {
        run(Heaps.config(collector, 32 * MB).withVerifying(true).withCollectEveryAllocations(300), 2, 4, 6_000);
    }

    @EveryCollector
    void theFastPathsAgreeWithTheModel(String collector) throws Exception {
        run(Heaps.config(collector, 32 * MB), 3, 3, 20_000);
    }

    /** Runs new seeds for {@code -Dsoak.seconds} with each collector. */
    @Tag("soak")
    @Timeout(value = 30, unit = TimeUnit.DAYS)
    @EveryCollector
    void agreesWithTheModelForLong(String collector) throws Exception {
        long end = System.nanoTime() + Long.getLong("soak.seconds", 60) * 1_000_000_000;
        for (long seed = Long.getLong("soak.seed", System.currentTimeMillis()); System.nanoTime() < end; seed++) {
            HeapConfig config = Heaps.config(collector, 256 * MB)
                    .withWorkers(1 + (int) (seed % 4))
                    .withVerifying(seed % 3 != 0)
                    .withCollectEveryAllocations(seed % 2 * 500);
            try {
                run(config, seed, 1 + (int) (seed % 7), 60_000);
            } catch (Exception | AssertionError e) {
                throw new AssertionError("with -Dsoak.seed=" + seed, e);
            }
        }
    }

    private static void run(HeapConfig config, long seed, int threads, int edits) throws Exception {
        try (Heap heap = Heap.create(config)) {
            ModelGraph graph = new ModelGraph(heap);
            AtomicBoolean editing = new AtomicBoolean(config.collectEveryAllocations() == 0);
            // Now and then a cycle is called off, which must leave the condemned as good as new.
            heap.weakTable().setReaper(keys -> keys.size() % 5 != 0 || !heap.canSpareCondemned());
            Future<?> collecting = Heaps.inBackground(() -> {
                for (int cycle = 0; editing.get(); cycle++) {
                    heap.collect(cycle % 3 == 0 ? CycleKind.FULL : CycleKind.MINOR);
                }
                return null;
            });
            Thread.Builder builder = seed % 2 == 0 ? Thread.ofVirtual() : Thread.ofPlatform();
            Heaps.inParallel(builder, threads, thread -> graph.edit(seed * 100 + thread, edits));
            editing.set(false);
            Heaps.await(collecting);
            heap.weakTable().setReaper(keys -> true);

            heap.collect(CycleKind.FULL);
            assertThat(keysIn(heap)).hasSizeGreaterThan(10).isEqualTo(graph.check());

            graph.dropEverything();
            heap.collect(CycleKind.FULL);
            assertThat(keysIn(heap)).isEmpty();
            assertThat(heap.stats().usedBytes()).isZero();
            assertThat(heap.stats().reclaimedBytes()).isEqualTo(heap.stats().allocatedBytes());
        }
    }

    private static Set<Long> keysIn(Heap heap) {
        Set<Long> keys = new HashSet<>();
        try (Mutator mutator = heap.mutator()) {
            for (long key = 0; (key = heap.weakTable().nextKey(mutator, key + 1)) > 0; ) {
                keys.add(key);
            }
        }
        return keys;
    }
}
