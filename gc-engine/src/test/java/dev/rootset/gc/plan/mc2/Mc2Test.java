package dev.rootset.gc.plan.mc2;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.plan.mc2.Mc2Plan.MAX_WINDOW_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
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
    void aLongLogIsEmptiedOverSeveralPauses() throws Exception {
        int slots = 20_000;
        try (Engine heap = watch.heap(Heaps.config("mc2", 64 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(mutator.allocate(Layout.REFERENCES, slots * 8L));
            Chains.growSparse(mutator, frame, 1, 16, KB);
            watch.beginCycle(heap, mutator);

            // The mutator reaches no safepoint until a pause is waiting for it, so all of this is left to pauses.
            watch.release();
            eventually("a pause is wanted", heap.world()::wantsMutators);
            for (int slot = 0; slot < slots; slot++) {
                mutator.store(frame.get(0), slot, frame.get(1));
            }
            watch.endCycle(mutator);

            assertThat(Collections.frequency(watch.phases(), "mark")).isEqualTo(5);
            assertThat(mutator.load(frame.get(0), slots - 1)).isEqualTo(frame.get(1));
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

    @Test
    void aPopularObjectStaysPutAndItsReferrersAreNotRemembered() {
        long referrers = 64 * Mc2Plan.MAX_REMEMBERED_SLOTS;
        try (Engine heap = watch.heap(Heaps.config("mc2", 64 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, 1, 16, KB);
            Chains.litter(mutator, MB);
            Chains.growSparse(mutator, frame, 1, 16, KB);
            long popular = frame.get(0);
            long obscure = frame.get(1);
            long array = mutator.allocateNow(Layout.REFERENCES, referrers * 8);
            frame.push(array);
            for (long index = 0; index < referrers; index++) {
                mutator.store(array, index, popular);
            }
            long pagesBefore = heap.pages().takenEverBytes();

            collect(heap, mutator, CycleKind.FULL);

            assertThat(frame.get(0)).isEqualTo(popular).isEqualTo(mutator.load(array, referrers - 1));
            assertThat(frame.get(1)).isNotEqualTo(obscure);
            assertThat(heap.pages().takenEverBytes() - pagesBefore).isLessThan(2 * MAX_WINDOW_BYTES);
        }
    }
}
