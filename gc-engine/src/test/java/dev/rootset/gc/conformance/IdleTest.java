package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Idleness takes seconds, so one test watches many heaps at once. */
class IdleTest {
    private static final long SPIKE_BYTES = 8 * MB;

    private enum Drop {
        FIELD,
        HANDLE,
        FRAME,
        HOLD
    }

    private final List<Heap> heaps = new ArrayList<>();

    @AfterEach
    void closeHeaps() {
        heaps.forEach(Heap::close);
    }

    @Test
    void oneDroppedPointerIsEnoughForAHeapToShrinkAndThenItStaysQuiet() throws Exception {
        List<Runnable> drops = new ArrayList<>();
        for (String collector : Heap.collectors()) {
            for (Drop drop : Drop.values()) {
                drops.add(spike(collector, drop));
            }
        }
        drops.forEach(Runnable::run);

        for (Heap heap : heaps) {
            eventually("the spike is given back", () -> heap.stats().committedBytes() < MB);
            assertThat(heap.stats().reclaimedBytes()).isEqualTo(SPIKE_BYTES);
        }
        List<Long> cycles = cycles();
        Thread.sleep(2500);
        assertThat(cycles()).isEqualTo(cycles);
    }

    private List<Long> cycles() {
        return heaps.stream()
                .map(Heap::stats)
                .map(stats -> stats.minorCycles() + stats.fullCycles())
                .toList();
    }

    /** Builds an old graph, and returns the one step that drops it. */
    private Runnable spike(String collector, Drop drop) {
        Heap heap = Heap.create(HeapConfig.of(64 * MB).withCollector(collector));
        heaps.add(heap);
        Mutator mutator = heap.mutator();
        Handle handle = heap.newHandle();
        handle.set(mutator, mutator.allocate(Layout.REFERENCES, 16));
        Handle direct = heap.newHandle();
        Frame frame = mutator.frame();
        growChain(mutator, frame, frame.push(0), SPIKE_BYTES / KB, KB);
        Runnable step = switch (drop) {
            case FIELD -> {
                mutator.store(handle.get(mutator), 0, frame.pop());
                yield () -> mutator.store(handle.get(mutator), 0, 0);
            }
            case HANDLE -> {
                direct.set(mutator, frame.pop());
                yield () -> direct.set(mutator, 0);
            }
            case FRAME -> frame::close;
            case HOLD -> {
                heap.weakTable().holdBelow(2);
                heap.weakTable().put(mutator, 1, frame.pop());
                yield () -> heap.weakTable().holdBelow(0);
            }
        };
        mutator.park();
        heap.collect(CycleKind.FULL);
        return () -> {
            mutator.unpark();
            step.run();
            mutator.close();
        };
    }
}
