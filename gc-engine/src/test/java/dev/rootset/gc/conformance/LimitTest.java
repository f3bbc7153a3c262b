package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.inParallel;
import static dev.rootset.gc.plan.moving.Chains.litter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.HeapStats;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;

@Tag("slow")
class LimitTest {
    private static final long LIMIT = 4 * MB;

    @EveryCollector
    void churnAtSixtyPercentLiveIsNeverRefused(String collector) {
        long limit = 8 * MB;
        SplittableRandom random = new SplittableRandom(1);
        try (Heap heap = Heaps.plain(collector, limit);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            int slots = (int) (Heaps.capacity(heap) * 6 / 10 / 544);
            frame.push(mutator.allocate(Layout.REFERENCES, slots * 8L));
            long mostCommitted = 0;
            for (long turn = 0; turn < 50 * limit / 512; turn++) {
                long object = mutator.allocateNow(Layout.REFERENCES, random.nextInt(16, 1008));
                mutator.store(frame.get(0), turn % slots, object);
                mutator.poll();
                mostCommitted =
                        Math.max(mostCommitted, turn % 256 == 0 ? heap.stats().committedBytes() : 0);
            }
            HeapStats stats = heap.stats();
            assertThat(stats.allocatedBytes()).isGreaterThan(50 * limit);
            assertThat(mostCommitted).isLessThan(limit * 3 / 2);
        }
    }

    @EveryCollector
    void aLoadThatWasAnnouncedStartsNoCycleAndLaterGarbageDoes(String collector) {
        try (Heap heap = Heaps.plain(collector, 512 * MB);
                Mutator mutator = heap.mutator()) {
            heap.assumeLive(Long.MAX_VALUE);
            litter(mutator, 48 * MB);
            heap.assumeLive(heap.stats().usedBytes());
            litter(mutator, MB);
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(49 * MB);
            assertThat(heap.stats().minorCycles() + heap.stats().fullCycles()).isOne();

            litter(mutator, 48 * MB);
            mutator.park();
            eventually("a cycle starts by itself", () -> heap.stats().reclaimedBytes() > 49 * MB);
        }
    }

    @EveryCollector
    void aFullHeapRefusesKeepsEverythingAndRecovers(String collector) {
        try (Heap heap = Heaps.plain(collector, LIMIT);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long links = fill(mutator, frame);
            assertThat(links * 64).isBetween(Heaps.capacity(heap) * 95 / 100, LIMIT * 101 / 100);
            assertThatThrownBy(() -> mutator.reserve(LIMIT / 10)).isInstanceOf(HeapFullException.class);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(links);

            frame.set(0, 0);
            growChain(mutator, frame, 0, links / 2, 64);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(links / 2);
        }
    }

    @EveryCollector
    void allocateNowPassesTheLimitAndTheNextPollSettles(String collector) {
        try (Heap heap = Heaps.plain(collector, LIMIT);
                Mutator mutator = heap.mutator()) {
            mutator.allocateNow(Layout.POINTER_FREE, 2 * LIMIT);
            mutator.poll();
            assertThat(heap.stats().usedBytes()).isZero();

            Frame frame = mutator.frame();
            frame.push(mutator.allocateNow(Layout.POINTER_FREE, 2 * LIMIT));
            mutator.park();
            mutator.unpark();
            assertThatThrownBy(mutator::poll).isInstanceOf(HeapFullException.class);
            mutator.poll();
        }
    }

    @EveryCollector
    void otherRoomsGoPastTheLimitAndStillCollect(String collector) {
        for (Room room : List.of(Room.COLLECT_THEN_EXCEED, Room.EXCEED)) {
            try (Heap heap = Heaps.plain(collector, LIMIT);
                    Mutator mutator = heap.mutator()) {
                mutator.room(room);
                Frame frame = mutator.frame();
                growChain(mutator, frame, frame.push(0), 3 * LIMIT / 64, 64);
                assertThat(chainLength(mutator, frame.get(0))).isEqualTo(3 * LIMIT / 64);
                assertThat(heap.stats().fullCycles()).isLessThan(100);
                eventually("garbage is reclaimed", () -> {
                    mutator.allocate(Layout.POINTER_FREE, 256 * KB);
                    return heap.stats().reclaimedBytes() > 0;
                });
            }
        }
    }

    @EveryCollector
    void collectThenExceedStaysWithinTheLimitWhereItCan(String collector) {
        try (Heap heap = Heaps.plain(collector, LIMIT);
                Mutator mutator = heap.mutator()) {
            mutator.room(Room.COLLECT_THEN_EXCEED);
            for (int count = 0; count < 100; count++) {
                mutator.allocate(Layout.POINTER_FREE, MB);
                assertThat(heap.stats().usedBytes()).isLessThanOrEqualTo(LIMIT);
            }
        }
    }

    @EveryCollector
    void aRequestLargerThanTheLimitIsRefusedWithoutACycle(String collector) {
        try (Heap heap = Heaps.plain(collector, LIMIT);
                Mutator mutator = heap.mutator()) {
            for (long bytes : new long[] {LIMIT + 1, Long.MAX_VALUE}) {
                assertThatThrownBy(() -> mutator.allocate(Layout.POINTER_FREE, bytes))
                        .isInstanceOf(HeapFullException.class)
                        .hasMessageContaining(Long.toString(bytes));
            }
            assertThatThrownBy(() -> mutator.allocateNow(Layout.POINTER_FREE, Long.MAX_VALUE))
                    .isInstanceOf(HeapFullException.class);
            assertThat(heap.stats().fullCycles()).isZero();
        }
    }

    @EveryCollector
    void theLimitCanBeRaisedFarAndLoweredBelowTheLiveData(String collector) {
        try (Heap heap = Heaps.plain(collector, LIMIT);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long links = fill(mutator, frame);
            heap.setMaxBytes(512 * MB);
            mutator.allocate(Layout.POINTER_FREE, 200 * MB);
            growChain(mutator, frame, 0, 10, 64);

            heap.setMaxBytes(MB);
            assertThatThrownBy(() -> mutator.allocate(Layout.REFERENCES, 64)).isInstanceOf(HeapFullException.class);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(links + 10);
            assertThat(heap.stats().maxBytes()).isEqualTo(MB);
        }
    }

    @EveryCollector
    void halfEmptyPagesDoNotCauseARefusal(String collector) {
        try (Heap heap = Heaps.plain(collector, 2 * LIMIT);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            fill(mutator, frame);
            for (long link = frame.get(0); link != 0 && mutator.load(link, 0) != 0; link = mutator.load(link, 0)) {
                mutator.store(link, 0, mutator.load(mutator.load(link, 0), 0));
            }
            long links = Heaps.capacity(heap) * 3 / 10 / 512;
            growChain(mutator, frame, frame.push(0), links, 512);
            assertThat(chainLength(mutator, frame.get(1))).isEqualTo(links);
        }
    }

    @EveryCollector
    void whatIsReplacedDuringACycleDoesNotCountTwice(String collector) {
        AtomicReference<Runnable> onceEachCycle = new AtomicReference<>(() -> {});
        HeapListener listener = new HeapListener() {
            private boolean done;

            @Override
            public void paused(String phase, long nanos) {
                if (!done && !phase.equals("safepoint")) {
                    done = true;
                    onceEachCycle.get().run();
                }
            }

            @Override
            public void collected(CycleReport report) {
                done = false;
            }
        };
        try (Heap heap = Heap.create(Heaps.config(collector, LIMIT).withListener(listener));
                Mutator mutator = heap.mutator()) {
            long bytes = Heaps.capacity(heap) * 4 / 10;
            Handle only = heap.newHandle();
            only.set(mutator, mutator.allocate(Layout.POINTER_FREE, bytes));
            onceEachCycle.set(() -> {
                try (Mutator other = heap.mutator()) {
                    only.set(other, 0);
                    only.set(other, other.allocateNow(Layout.POINTER_FREE, bytes));
                }
            });
            collect(heap, mutator, CycleKind.FULL);

            assertThatNoException().isThrownBy(() -> mutator.reserve(bytes));
            onceEachCycle.set(() -> {});
            assertThatThrownBy(() -> mutator.reserve(2 * bytes)).isInstanceOf(HeapFullException.class);
        }
    }

    @EveryCollector
    void aThousandParkedMutatorsHoldNoBuffers(String collector) throws Exception {
        int count = 1000;
        try (Heap heap = Heaps.plain(collector, LIMIT)) {
            CountDownLatch allParked = new CountDownLatch(count);
            inParallel(Thread.ofVirtual(), count, thread -> {
                try (Mutator mutator = heap.mutator()) {
                    Frame frame = mutator.frame();
                    try {
                        growChain(mutator, frame, frame.push(0), 1 + thread % 7, 32);
                        for (int bytes = 16; bytes < 1100; bytes += 40) {
                            mutator.allocateNow(Layout.REFERENCES, bytes);
                            mutator.poll();
                        }
                    } finally {
                        mutator.park();
                        allParked.countDown();
                    }
                    allParked.await();
                    mutator.unpark();
                    assertThat(chainLength(mutator, frame.get(0))).isEqualTo(1 + thread % 7);
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            });
            heap.collect(CycleKind.FULL);
            assertThat(heap.stats().usedBytes()).isZero();
            assertThat(heap.stats().committedBytes()).isLessThanOrEqualTo(LIMIT);
        }
    }

    /** Grows a chain in slot 0 until the heap refuses, and returns its length. */
    private static long fill(Mutator mutator, Frame frame) {
        frame.push(0);
        assertThatThrownBy(() -> growChain(mutator, frame, 0, MB, 64))
                .isInstanceOf(HeapFullException.class)
                .hasMessageContaining("limit");
        return chainLength(mutator, frame.get(0));
    }
}
