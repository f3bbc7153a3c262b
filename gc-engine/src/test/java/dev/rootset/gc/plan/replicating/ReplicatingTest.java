package dev.rootset.gc.plan.replicating;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.plan.moving.PauseWatch;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Pages;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplicatingTest {
    private final PauseWatch watch = new PauseWatch();

    @Test
    void writesDuringCopyingReachTheReplicaWithNoReadBarrier() throws Exception {
        try (Engine heap = watch.heap(Heaps.config("replicating", 16 * MB));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long node = mutator.allocateNow(Layout.REFERENCES, 16);
            long text = mutator.allocateNow(Layout.POINTER_FREE, 24);
            long array = mutator.allocateNow(Layout.REFERENCES, 100 * KB);
            List.of(node, text, array).forEach(frame::push);

            // The first pause replicates all three, so what follows can get there only through the log.
            watch.beginCycle(heap, mutator);

            assertThat(heap.plan().access().trapsReads()).isFalse();
            assertThat(List.of(frame.get(0), frame.get(1), frame.get(2))).containsExactly(node, text, array);
            growChain(mutator, frame, frame.push(0), 100, 16);
            mutator.store(node, 0, frame.pop());
            mutator.store(node, 1, immediate(1));
            mutator.store(node, 1, immediate(2));
            mutator.store(text, 0, node);
            mutator.writeBytes(text, 13, new byte[] {1, 2, 3, 4, 5}, 0, 5);
            mutator.store(array, 12_000, text);
            watch.endCycle(mutator);

            assertThat(List.of(frame.get(0), frame.get(1), frame.get(2))).doesNotContain(node, text, array);
            assertThat(chainLength(mutator, mutator.load(frame.get(0), 0))).isEqualTo(100);
            assertThat(mutator.load(frame.get(0), 1)).isEqualTo(immediate(2));
            assertThat(mutator.load(frame.get(1), 0)).as("no pointer").isEqualTo(node);
            byte[] bytes = new byte[7];
            mutator.readBytes(frame.get(1), 12, bytes, 0, 7);
            assertThat(bytes).containsExactly(0, 1, 2, 3, 4, 5, 0);
            assertThat(mutator.load(frame.get(2), 12_000)).isEqualTo(frame.get(1));
        }
    }

    @Test
    void aWordWrittenAgainAndAgainIsLoggedOnce() throws Exception {
        try (Engine heap = watch.heap(Heaps.config("replicating", 16 * MB));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(mutator.allocate(Layout.POINTER_FREE, 8));
            watch.beginCycle(heap, mutator);
            long takenBytes = heap.pages().takenBytes();

            for (int count = 1; count <= 10_000; count++) {
                mutator.store(frame.get(0), 0, count);
            }

            assertThat(heap.pages().takenBytes()).isEqualTo(takenBytes + Pages.BYTES);
            watch.endCycle(mutator);
            assertThat(mutator.load(frame.get(0), 0)).isEqualTo(10_000);
        }
    }
}
