package dev.rootset.gc.plan.moving;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.plan.cheney.CheneyPlan;
import dev.rootset.gc.runtime.Engine;
import java.util.function.LongUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Shows that a moving heap's verification fires, by going round each barrier with a raw load or store. */
class MovingFaultTest {
    private static final String LEFT_BEHIND = "is reachable but left behind, found through ";

    private final PauseWatch watch = new PauseWatch();

    @Test
    void aFrameThatIsNotForwardedIsFound() {
        try (Heap heap = Engine.create(verifying("cheney"), engine -> new CheneyPlan(engine) {
                    @Override
                    protected void forwardRoots(LongUnaryOperator forward) {
                        context.roots().updateHandles(forward);
                    }
                });
                Mutator mutator = heap.mutator()) {
            mutator.frame().push(mutator.allocate(Layout.REFERENCES, 16));

            assertThatIllegalStateException()
                    .isThrownBy(() -> collect(heap, mutator, CycleKind.FULL))
                    .withMessageContaining(LEFT_BEHIND + "a root");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"baker", "appel-ellis-li", "mc2"})
    void aPointerHiddenInANewObjectIsFound(String collector) throws Exception {
        try (Heap heap = watch.heap(verifying(collector));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 2, 16);
            watch.beginCycle(heap, mutator);
            long black = mutator.allocateNow(Layout.REFERENCES, 16);
            frame.push(black);

            Memory.store(black, Memory.load(frame.get(0)));
            Memory.store(frame.get(0), 0);

            assertThatThrownBy(() -> watch.endCycle(mutator)).hasMessageContaining(LEFT_BEHIND + "the word");
        }
    }

    @Test
    void aWriteThatMissesTheMutationLogIsFound() throws Exception {
        try (Heap heap = watch.heap(verifying("replicating"));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(mutator.allocate(Layout.POINTER_FREE, 16));
            watch.beginCycle(heap, mutator);

            Memory.store(frame.get(0) + Long.BYTES, 7);

            assertThatThrownBy(() -> watch.endCycle(mutator))
                    .hasMessageContainingAll("word 1", "has not reached its replica");
        }
    }

    @Test
    void aWriteThatMissesItsCardIsFoundByAMinorFlip() {
        try (Heap heap = Heap.create(verifying("appel-ellis-li GENERATIONAL"));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(mutator.allocate(Layout.REFERENCES, 16));
            collect(heap, mutator, CycleKind.FULL);

            Memory.store(frame.get(0), mutator.allocateNow(Layout.REFERENCES, 16));

            assertThatIllegalStateException()
                    .isThrownBy(() -> collect(heap, mutator, CycleKind.MINOR))
                    .withMessageContaining(LEFT_BEHIND + "the word");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"cheney", "lang-dupont", "mark-copy"})
    void anAddressKeptPastAMoveIsFound(String collector) {
        try (Heap heap = Heap.create(verifying(collector));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, 2, 16, KB);
            long stale = frame.get(0);
            collect(heap, mutator, CycleKind.FULL);

            mutator.store(frame.get(0), 0, stale);

            assertThatIllegalStateException()
                    .isThrownBy(() -> collect(heap, mutator, CycleKind.FULL))
                    .withMessageContaining("is not the start of an object");
        }
    }

    private static HeapConfig verifying(String form) {
        return Heaps.config(form, 16 * MB).withVerifying(true);
    }
}
