package dev.rootset.gc.plan.cheney;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.plan.moving.Chains;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheneyTest {
    // What stands for a megabyte of the lecture's example.
    private static final long UNIT_BYTES = 10 * KB;

    @Test
    void survivorsAreContiguousAndLargeObjectsStayPut() {
        try (Heap heap = Heaps.verifying("cheney", 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, 10_000, 48, 200);
            long large = mutator.allocate(Layout.REFERENCES, 100 * KB);
            mutator.store(large, 9000, frame.pop());
            frame.push(large);

            for (int cycle = 0; cycle < 3; cycle++) {
                long[] before = Chains.addresses(mutator, mutator.load(large, 9000));
                collect(heap, mutator, CycleKind.FULL);

                assertThat(frame.get(0)).isEqualTo(large);
                long[] after = Chains.addresses(mutator, mutator.load(large, 9000));
                assertThat(Chains.moved(before, after)).isEqualTo(10_000);
                // Each link follows the last one's end, after its own header.
                assertThat(IntStream.range(1, after.length)).allMatch(link -> after[link] - after[link - 1] == 56);
                Chains.litter(mutator, 200 * KB);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"350, 6", "700, 2"})
    void theLecturesExampleTakesSoManyCollections(long semispaceUnits, long collections) {
        try (Heap heap = Heaps.plain("cheney", 2 * semispaceUnits * UNIT_BYTES);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 100 * UNIT_BYTES / KB, KB);

            Chains.litter(mutator, 1700 * UNIT_BYTES);

            assertThat(heap.stats().allocatedBytes()).isEqualTo(1800 * UNIT_BYTES);
            assertThat(heap.stats().fullCycles()).isEqualTo(collections);
        }
    }

    @Test
    void itHoldsHalfOfTheLimitAndSaysSo() {
        try (Heap heap = Heaps.plain("cheney", 4 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            assertThatThrownBy(() -> growChain(mutator, frame, frame.push(0), 2100, KB))
                    .isInstanceOf(HeapFullException.class)
                    .hasMessageEndingWith("the limit is 4194304, of which this collector can fill 2097152");
        }
    }
}
