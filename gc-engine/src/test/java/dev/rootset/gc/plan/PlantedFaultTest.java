package dev.rootset.gc.plan;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.collect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.mark.Tracer;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.plan.concurrent.MostlyConcurrentPlan;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Sweep;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** Shows that verification fires, by breaking what it guards. */
class PlantedFaultTest {
    private static final HeapConfig VERIFYING =
            Heaps.config("generational", 16 * MB).withVerifying(true);

    @Test
    void aDroppedBarrierIsFoundByAMinorCycle() {
        try (Heap heap = Heap.create(VERIFYING);
                Mutator mutator = heap.mutator()) {
            long old = mutator.allocate(Layout.REFERENCES, 16);
            mutator.frame().push(old);
            collect(heap, mutator, CycleKind.FULL);
            Memory.store(old, mutator.allocate(Layout.REFERENCES, 16));

            assertFinds(heap, mutator, CycleKind.MINOR, "reachable but not marked, found through the word");
        }
    }

    @Test
    void aDroppedBarrierIsFoundDuringConcurrentMarking() {
        AtomicLong holder = new AtomicLong();
        AtomicLong hidden = new AtomicLong();
        try (Heap heap = Engine.create(VERIFYING, engine -> new MostlyConcurrentPlan(engine) {
                    @Override
                    protected void drain(Cycle cycle, Marking marking) {
                        super.drain(cycle, marking);
                        Memory.store(holder.get(), hidden.get());
                    }
                });
                Mutator mutator = heap.mutator()) {
            holder.set(mutator.allocateNow(Layout.REFERENCES, 16));
            hidden.set(mutator.allocateNow(Layout.REFERENCES, 16));
            mutator.frame().push(holder.get());

            assertFinds(heap, mutator, CycleKind.FULL, "reachable but not marked, found through the word");
        }
    }

    @Test
    void anUnscannedFrameIsFound() {
        try (Heap heap = Engine.create(VERIFYING, engine -> new MostlyConcurrentPlan(engine) {
                    @Override
                    protected void shadeRoots(Tracer tracer) {
                        context.roots().updateHandles(word -> {
                            tracer.shade(word);
                            return word;
                        });
                    }
                });
                Mutator mutator = heap.mutator()) {
            mutator.frame().push(mutator.allocate(Layout.REFERENCES, 16));

            assertFinds(heap, mutator, CycleKind.FULL, "reachable but not marked, found through a root");
        }
    }

    @Test
    void anAddressKeptPastASafepointIsPoisonedAndFound() {
        try (Heap heap = Heap.create(VERIFYING);
                Mutator mutator = heap.mutator()) {
            long kept = mutator.allocateNow(Layout.REFERENCES, 16);
            long stale = mutator.allocateNow(Layout.REFERENCES, 16);
            mutator.frame().push(kept);
            collect(heap, mutator, CycleKind.FULL);
            assertThat(Memory.load(stale)).isEqualTo(Sweep.POISON);
            mutator.store(kept, 0, stale);

            assertFinds(heap, mutator, CycleKind.FULL, "is not the start of an object");
        }
    }

    private static void assertFinds(Heap heap, Mutator mutator, CycleKind kind, String finding) {
        mutator.park();
        assertThatIllegalStateException().isThrownBy(() -> heap.collect(kind)).withMessageContaining(finding);
        assertThatIllegalStateException().isThrownBy(heap::mutator).withMessageContaining(finding);
    }
}
