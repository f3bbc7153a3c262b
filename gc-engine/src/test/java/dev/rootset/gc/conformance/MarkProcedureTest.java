package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.MarkProcedure;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.ConservativeTest.EveryNonMovingCollector;
import org.junit.jupiter.api.Test;

class MarkProcedureTest {
    /** A vector: its length, and then addresses that are disguised by their complement. The rest is unused capacity. */
    private static final MarkProcedure VECTOR = (words, pointers) -> {
        for (long index = 1; index <= Math.min(words.get(0), words.count() - 1); index++) {
            pointers.accept(~words.get(index));
        }
    };

    @EveryNonMovingCollector
    void itKeepsWhatItReportsAndNothingElse(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            for (long bytes : new long[] {32, 4 * KB, 128 * KB}) {
                long vector = mutator.allocate(Layout.marked(VECTOR), bytes);
                mutator.frame().push(vector);
                mutator.store(vector, 0, 2);
                mutator.store(vector, 1, ~mutator.allocateNow(Layout.POINTER_FREE, 24));
                mutator.store(vector, 2, mutator.allocateNow(Layout.POINTER_FREE, 40));
                mutator.store(vector, 3, ~mutator.allocateNow(Layout.POINTER_FREE, 64));

                assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes())
                        .isEqualTo(40 + 64);
            }
        }
    }

    @EveryNonMovingCollector
    void aStoreThatLooksLikeNoAddressIsSeenByMinorAndConcurrentCycles(String collector) {
        int length = 2000;
        try (Heap heap = Heap.create(
                        Heaps.config(collector, 64 * MB).withVerifying(true).withCollectEveryAllocations(300));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long vector = mutator.allocate(Layout.marked(VECTOR), 8L * (length + 1));
            frame.push(vector);
            collect(heap, mutator, CycleKind.FULL);
            for (int index = 1; index <= length; index++) {
                growChain(mutator, frame, frame.push(0), 3, 16);
                mutator.store(vector, index, ~frame.pop());
                mutator.store(vector, 0, index);
            }
            collect(heap, mutator, CycleKind.MINOR);

            assertThat(heap.stats().reclaimedBytes()).isZero();
            for (int index = 1; index <= length; index++) {
                assertThat(chainLength(mutator, ~mutator.load(vector, index))).isEqualTo(3);
            }
        }
    }

    @Test
    void oneThatReadsPastItsObjectFailsTheHeap() {
        try (Heap heap = Heaps.plain("generational", MB);
                Mutator mutator = heap.mutator()) {
            mutator.frame().push(mutator.allocate(Layout.marked((words, _) -> words.get(words.count())), 16));
            mutator.park();

            assertThatIllegalStateException()
                    .isThrownBy(() -> heap.collect(CycleKind.FULL))
                    .withCauseInstanceOf(IndexOutOfBoundsException.class);
        }
    }

    @Test
    void itsLayoutIsOneInstanceAndAMovingCollectorRefusesIt() {
        assertThat(Layout.marked(VECTOR)).isSameAs(Layout.marked(VECTOR)).isNotSameAs(Layout.CONSERVATIVE);
        try (Heap heap = Heaps.plain("cheney", MB);
                Mutator mutator = heap.mutator()) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> mutator.allocate(Layout.marked(VECTOR), 16))
                    .withMessageContaining("moves objects");
        }
    }
}
