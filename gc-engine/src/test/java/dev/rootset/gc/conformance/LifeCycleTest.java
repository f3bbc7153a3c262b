package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LifeCycleTest {
    @EveryCollector
    void closingABusyHeapStopsEverybodyWithAnException(String collector) throws Exception {
        for (int round = 0; round < 5; round++) {
            Heap heap = Heaps.plain(collector, 2 * MB);
            List<Future<?>> users = new ArrayList<>();
            for (int thread = 0; thread < 3; thread++) {
                users.add(inBackground(() -> churn(heap)));
            }
            users.add(inBackground(() -> {
                while (true) {
                    heap.collect(CycleKind.FULL);
                    heap.occupancy(8);
                }
            }));
            long cycles = round;
            eventually("cycles have run", () -> heap.stats().fullCycles() > cycles);

            heap.close();

            for (Future<?> user : users) {
                assertThatThrownBy(() -> await(user))
                        .cause()
                        .isInstanceOf(IllegalStateException.class)
                        .hasMessage("the heap is closed");
            }
            assertThatIllegalStateException().isThrownBy(heap::mutator);
            heap.close();
        }
    }

    @EveryCollector
    void closingDoesNotWaitForTheReaper(String collector) throws Exception {
        Heap heap = Heaps.plain(collector, 2 * MB);
        SlowReaper reaper = new SlowReaper(heap.weakTable());
        try (Mutator mutator = heap.mutator()) {
            WeakTableTest.put(heap.weakTable(), mutator, 1);
            Future<?> cycle = reaper.awaitCall(heap, mutator);
            mutator.park();
            Future<?> holding = inBackground(() -> {
                heap.weakTable().holdBelow(2);
                return null;
            });

            heap.close();

            assertThatThrownBy(() -> await(cycle)).hasCauseInstanceOf(IllegalStateException.class);
            assertThatThrownBy(() -> await(holding)).hasCauseInstanceOf(IllegalStateException.class);
            assertThatIllegalStateException().isThrownBy(mutator::unpark);
        } finally {
            reaper.answer.complete(true);
        }
    }

    @EveryCollector
    void aRunningMutatorKeepsTheMemoryUntilItsNextSafepoint(String collector) {
        Heap heap = Heaps.plain(collector, 2 * MB);
        try (Mutator mutator = heap.mutator()) {
            long object = mutator.allocate(Layout.POINTER_FREE, 16);
            mutator.store(object, 0, 7);
            heap.close();
            assertThat(mutator.load(object, 0)).isEqualTo(7);
            assertThatIllegalStateException().isThrownBy(mutator::poll);
            assertThatIllegalStateException().isThrownBy(() -> mutator.load(object, 0));
        }
    }

    @EveryCollector
    void aDeadCollectorFailsLaterCalls(String collector) {
        try (Heap heap = Heaps.plain(collector, 2 * MB);
                Mutator mutator = heap.mutator()) {
            RuntimeException fault = new UnsupportedOperationException("planted in the reaper");
            heap.weakTable().setReaper(keys -> {
                throw fault;
            });
            WeakTableTest.put(heap.weakTable(), mutator, 1);
            mutator.park();
            List<Runnable> calls = List.of(() -> heap.collect(CycleKind.FULL), mutator::unpark, heap::mutator);
            calls.forEach(call ->
                    assertThatIllegalStateException().isThrownBy(call::run).withCause(fault));
        }
    }

    @Test
    void hundredsOfIdleHeapsCostNoThreadsAndNoPages() {
        int threads = Thread.activeCount();
        List<Heap> heaps = Stream.generate(() -> Heap.create(HeapConfig.of(4 * MB)))
                .limit(300)
                .toList();
        try {
            assertThat(Thread.activeCount()).isLessThanOrEqualTo(threads + 1);
            assertThat(heaps).allMatch(heap -> heap.stats().committedBytes() == 0);
        } finally {
            heaps.forEach(Heap::close);
        }
    }

    @Test
    void aBadConfigurationIsNamed() {
        HeapConfig config = HeapConfig.of(MB);
        assertThat(Heap.collectors()).first().isEqualTo(config.collector());
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Heap.create(config.withCollector("serial")))
                .withMessageContainingAll("serial", "generational");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Heap.create(config.withWorkers(0)))
                .withMessageContaining("workers");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Heap.create(HeapConfig.of(0)))
                .withMessageContaining("maxBytes");
    }

    private static Void churn(Heap heap) {
        while (true) {
            try (Mutator mutator = heap.mutator()) {
                Frame frame = mutator.frame();
                growChain(mutator, frame, frame.push(0), 1000, 200);
            }
        }
    }
}
