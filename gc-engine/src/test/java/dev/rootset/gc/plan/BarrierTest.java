package dev.rootset.gc.plan;

import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.plan.marksweep.MarkSweepPlan;
import dev.rootset.gc.runtime.Access;
import dev.rootset.gc.runtime.Barrier;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Sweep;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class BarrierTest {
    private final List<String> calls = new ArrayList<>();

    private final Barrier recorder = new Barrier() {
        @Override
        public void beforeRead(long object, long address, long bytes) {
            calls.add("read " + (address - object) + "+" + bytes);
        }

        @Override
        public long loaded(long object, long address, long word) {
            return word + 1;
        }

        @Override
        public long loadedRoot(long word) {
            return word + 2;
        }

        @Override
        public void beforeWrite(long object, long address, long bytes) {
            calls.add("write " + (address - object) + "+" + bytes + " over " + Memory.load(address));
        }

        @Override
        public void afterWrite(long object, long address, long bytes) {
            calls.add("wrote " + Memory.load(address));
        }
    };

    @Test
    void aPlanSeesEveryRead() {
        assertThat(exercise(new Access(recorder, true, false, false))).containsExactly(6L, 7L, 11L);
        assertThat(calls).containsExactly("read 8+8", "read 0+3", "read 8+8", "read 16+8");
    }

    @Test
    void aPlanSeesEveryWrite() {
        assertThat(exercise(new Access(recorder, false, true, false))).containsExactly(5L, 5L, 9L);
        assertThat(calls)
                .containsExactly(
                        "write 8+8 over 0", "wrote 5", "write 16+8 over 0", "wrote 5", "write 0+1 over 0", "wrote 3");
    }

    private static List<Long> exercise(Access access) {
        try (Heap heap = Engine.create(
                        HeapConfig.of(16 * MB).withCollectingWhenIdle(false), engine -> new MarkSweepPlan(engine) {
                            @Override
                            public Access access() {
                                return access;
                            }

                            @Override
                            protected Sweep mark(Cycle cycle) {
                                throw new AssertionError("nothing here needs a cycle");
                            }
                        });
                Mutator mutator = heap.mutator()) {
            long first = mutator.allocateNow(Layout.POINTER_FREE, 24);
            long second = mutator.allocateNow(Layout.POINTER_FREE, 24);
            Handle handle = heap.newHandle();
            handle.set(mutator, 9);
            mutator.store(first, 1, 5);
            mutator.copyWords(first, 1, second, 2, 1);
            mutator.writeBytes(first, 0, new byte[] {3}, 0, 1);
            mutator.readBytes(first, 0, new byte[3], 0, 3);
            return List.of(mutator.load(first, 1), mutator.loadAcquire(second, 2), handle.get(mutator));
        }
    }
}
