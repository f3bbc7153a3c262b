package dev.rootset.gc.toolbox;

import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.toolbox.Finalizer.Order.ORDERED;
import static dev.rootset.gc.toolbox.Finalizer.Order.UNORDERED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Handle;
import dev.rootset.gc.conformance.Heaps;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

class FinalizerTest extends ToolboxFixture {
    private final List<String> ran = new CopyOnWriteArrayList<>();

    @EveryNonMovingCollector
    void orderedFinalizersRunFromTheOutsideIn(String collector) {
        open(collector);
        long inner = named("inner", ORDERED, pair(0));
        long outer = named("outer", ORDERED, pair(pair(inner)));
        mutator.store(outer, 1, outer);

        assertThat(collect()).isZero();
        assertThat(ran).containsExactly("outer");
        assertThat(collect()).isEqualTo(2 * 16);
        assertThat(collect()).isEqualTo(16);
        assertThat(ran).containsExactly("outer", "inner");
    }

    @EveryNonMovingCollector
    void aCycleIsFinalizedInJavaStyleAndNeverInOrder(String collector) {
        open(collector);
        for (Finalizer.Order order : Finalizer.Order.values()) {
            long first = named(order + " 1", order, pair(0));
            mutator.store(first, 0, named(order + " 2", order, pair(first)));
        }

        assertThat(collect()).isZero();
        assertThat(collect() + collect()).isEqualTo(2 * 16);
        assertThat(ran).containsExactlyInAnyOrder("UNORDERED 1", "UNORDERED 2");
    }

    @EveryNonMovingCollector
    void aFinalizerSeesItsWholeGraphAndMayBringItBackButNotItsLinks(String collector) {
        open(collector);
        Handle refuge = heap.newHandle();
        long object = chain(20_000);
        Link link = toolbox.link(mutator, mutator.load(object, 0));
        heap.weakTable().put(mutator, 1, object);
        toolbox.setFinalizer(mutator, object, UNORDERED, (own, dying) -> {
            ran.add(link.get(own) + " " + heap.weakTable().peek(own, 1));
            Heaps.collect(heap, own, CycleKind.FULL);
            refuge.set(own, dying);
        });

        assertThat(collect(CycleKind.MINOR) + collect()).isZero();
        assertThat(chainLength(mutator, refuge.get(mutator))).isEqualTo(20_000);
        refuge.close();
        assertThat(collect()).isEqualTo(20_000 * 32);
        assertThat(ran).containsExactly("0 0");
    }

    @EveryNonMovingCollector
    void objectsWaitIntactBehindASlowFinalizer(String collector) {
        open(collector);
        CompletableFuture<Boolean> gate = new CompletableFuture<>();
        toolbox.setFinalizer(mutator, pair(0), ORDERED, (own, _) -> {
            own.park();
            gate.join();
        });
        Heaps.collect(heap, mutator, CycleKind.FULL);
        long waiting = chain(5);
        toolbox.setFinalizer(mutator, waiting, ORDERED, (own, object) -> ran.add("" + chainLength(own, object)));
        Heaps.collect(heap, mutator, CycleKind.FULL);

        assertThat(parked(() -> toolbox.trace(waiting)).orElseThrow().root()).isEqualTo(BackTrace.Root.FINALIZER);
        assertThat(heap.stats().reclaimedBytes()).isZero();
        gate.complete(true);
        collect();
        assertThat(ran).containsExactly("5");
    }

    @EveryNonMovingCollector
    void aFinalizerCanBeReplacedRemovedOrFreedAwayAndItsFaultHarmsNoOther(String collector) {
        open(collector);
        named("new", ORDERED, named("replaced", ORDERED, pair(0)));
        long removed = named("removed", ORDERED, pair(0));
        assertThat(toolbox.removeFinalizer(mutator, removed)).isTrue();
        assertThat(toolbox.removeFinalizer(mutator, removed)).isFalse();
        toolbox.free(mutator, named("freed", ORDERED, pair(0)));
        frame.push(named("alive", ORDERED, pair(0)));
        toolbox.setFinalizer(mutator, pair(0), ORDERED, (_, _) -> toolbox.awaitFinalizers());

        assertThatIllegalStateException().isThrownBy(toolbox::awaitFinalizers).withMessageContaining("park");
        collect();

        assertThat(ran).containsExactly("new");
    }

    @EveryNonMovingCollector
    void aCycleThatTheReaperCallsOffFinalizesNothing(String collector) {
        open(collector);
        long object = named("spared", ORDERED, pair(0));
        Link link = toolbox.link(mutator, object);
        heap.weakTable().put(mutator, 1, object);
        heap.weakTable().setReaper(_ -> false);

        collect();

        assertThat(ran).isEmpty();
        assertThat(link.get(mutator)).isEqualTo(object);
    }

    private long named(String name, Finalizer.Order order, long object) {
        toolbox.setFinalizer(mutator, object, order, (_, _) -> ran.add(name));
        return object;
    }
}
