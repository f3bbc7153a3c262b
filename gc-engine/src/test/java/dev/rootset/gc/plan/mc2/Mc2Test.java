package dev.rootset.gc.plan.mc2;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.plan.mc2.Mc2Plan.MAX_WINDOW_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.plan.moving.Chains;
import dev.rootset.gc.plan.moving.PauseWatch;
import dev.rootset.gc.runtime.Engine;
import java.util.Collections;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** That it runs with most of the heap live is shown beside {@code mark-copy}. */
class Mc2Test {
    private final PauseWatch watch = new PauseWatch();

    @Test
    void noPauseMarksOrCopiesMuchMoreThanAWindow() {
        int links = 24_000;
        try (Engine heap = watch.heap(Heaps.config("mc2", 64 * MB));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, links, 256, 128);
            long[] before = Chains.addresses(mutator, frame.get(0));
            AtomicLong taken = new AtomicLong(heap.pages().takenEverBytes());
            AtomicLong mostTakenInAPause = new AtomicLong();
            watch.afterEachPause(phase -> {
                long now = heap.pages().takenEverBytes();
                mostTakenInAPause.accumulateAndGet(now - taken.getAndSet(now), Math::max);
            });

            collect(heap, mutator, CycleKind.FULL);

            assertThat(Chains.moved(before, Chains.addresses(mutator, frame.get(0))))
                    .isEqualTo(links);
            assertThat(mostTakenInAPause.get()).isLessThan(MAX_WINDOW_BYTES * 3 / 2);
            assertThat((long) Collections.frequency(watch.phases(), "mark"))
                    .isEqualTo(Math.ceilDiv(links * 256L, MAX_WINDOW_BYTES));
        }
    }

    @Test
    void fullWindowsStayPutAndTheirPointersFollowTheRest() {
        try (Heap heap = Heaps.verifying("mc2", 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 4000, 248);
            Chains.growSparse(mutator, frame, 1000, 64, KB);
            long[] dense = Chains.addresses(mutator, frame.get(0));
            long[] sparse = Chains.addresses(mutator, frame.get(1));
            mutator.store(dense[3999], 2, frame.pop());

            collect(heap, mutator, CycleKind.FULL);

            // Some share a window with the sparse ones.
            assertThat(Chains.moved(dense, Chains.addresses(mutator, frame.get(0))))
                    .isLessThan(400);
            long chain = mutator.load(dense[3999], 2);
            assertThat(chain).isNotEqualTo(sparse[0]);
            assertThat(chainLength(mutator, chain)).isEqualTo(1000);
        }
    }
}
