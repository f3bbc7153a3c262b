package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;

class ReclamationTest {
    @EveryCollector
    void oneFullCycleFreesExactlyTheUnreachable(String collector) {
        try (Heap heap = Heaps.verifying(collector, 256 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 1000, 32);
            growChain(mutator, frame, frame.push(0), 500, 48);
            collect(heap, mutator, CycleKind.FULL);
            long ring = mutator.allocate(Layout.REFERENCES, 16);
            mutator.store(ring, 0, ring);
            mutator.store(ring, 1, frame.pop());

            CycleReport report = collect(heap, mutator, CycleKind.FULL);

            assertThat(report.kind()).isEqualTo(CycleKind.FULL);
            assertThat(report.reclaimedBytes()).isEqualTo(500 * 48 + 16);
            assertThat(report.pauseNanos()).isPositive().isLessThan(report.durationNanos());
            assertThat(heap.stats().liveBytes())
                    .isEqualTo(heap.stats().usedBytes())
                    .isEqualTo(1000 * 32);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(1000);
        }
    }

    @EveryCollector
    void aMinorCycleKeepsWhatOnlyAnOldObjectReaches(String collector) {
        try (Heap heap = Heaps.verifying(collector, 256 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(mutator.allocate(Layout.REFERENCES, MB));
            growChain(mutator, frame, frame.push(0), 10, 16);
            collect(heap, mutator, CycleKind.FULL);
            frame.set(1, 0);
            growChain(mutator, frame, 1, 100, 24);
            mutator.store(frame.get(0), 100_000, frame.pop());
            mutator.allocate(Layout.POINTER_FREE, 64);

            CycleReport report = collect(heap, mutator, CycleKind.MINOR);

            assertThat(report.reclaimedBytes()).isEqualTo(report.kind() == CycleKind.MINOR ? 64 : 64 + 160);
            assertThat(chainLength(mutator, mutator.load(frame.get(0), 100_000)))
                    .isEqualTo(100);
        }
    }

    @EveryCollector
    void onlyTheWordsThatALayoutNamesKeepObjectsAlive(String collector) {
        try (Heap heap = Heaps.verifying(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            for (int words : new int[] {3, 30, 300, 30_000}) {
                long typed = mutator.allocateNow(Layout.typed(0b010, 3), words * 8L);
                long opaque = mutator.allocateNow(Layout.POINTER_FREE, words * 8L);
                mutator.store(typed, words - 3, mutator.allocateNow(Layout.POINTER_FREE, 16));
                mutator.store(typed, words - 2, opaque);
                mutator.store(typed, words - 1, mutator.allocateNow(Layout.POINTER_FREE, 16));
                mutator.store(opaque, 1, mutator.allocateNow(Layout.POINTER_FREE, 16));
                frame.push(typed);
            }
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(4 * 3 * 16);
        }
    }

    @EveryCollector
    void deepAndWideGraphsSurvive(String collector) {
        int count = 300_000;
        try (Heap heap = Heaps.plain(collector, 128 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), count, 16);
            frame.push(mutator.allocate(Layout.REFERENCES, count * 8L));
            for (int index = 0; index < count; index++) {
                long element = mutator.allocate(Layout.REFERENCES, 16);
                mutator.store(element, 1, immediate(index));
                mutator.storeRelease(frame.get(1), index, element);
            }
            collect(heap, mutator, CycleKind.FULL);

            assertThat(heap.stats().reclaimedBytes()).isZero();
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(count);
            assertThat(LongStream.range(0, count))
                    .allMatch(index -> mutator.load(mutator.loadAcquire(frame.get(1), index), 1) == immediate(index));
        }
    }

    @EveryCollector
    void reusedMemoryComesZeroedAtEverySize(String collector) {
        try (Heap heap = Heaps.plain(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame kept = mutator.frame();
            for (int round = 0; round < 3; round++) {
                for (int bytes = 0; bytes < 6 * MB; bytes += 1 + bytes / 2) {
                    long object = mutator.allocate(Layout.POINTER_FREE, bytes);
                    byte[] content = new byte[bytes];
                    mutator.readBytes(object, 0, content, 0, bytes);
                    assertThat(Arrays.mismatch(content, new byte[bytes])).isEqualTo(-1);
                    assertThat(object % 8).isZero();
                    Arrays.fill(content, (byte) -1);
                    mutator.writeBytes(object, 0, content, 0, bytes);
                    kept.push(bytes < 2 * KB ? mutator.allocate(Layout.POINTER_FREE, bytes) : 0);
                }
                collect(heap, mutator, CycleKind.FULL);
            }
        }
    }

    @EveryCollector
    void handlesAndFramesAreRootsUntilClosed(String collector) {
        try (Heap heap = Heaps.verifying(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            Handle handle = heap.newHandle();
            handle.set(mutator, mutator.allocate(Layout.POINTER_FREE, 16));
            mutator.store(handle.get(mutator), 1, 42);
            Frame first = mutator.frame();
            Frame second = mutator.frame();
            Frame third = mutator.frame();
            first.push(mutator.allocate(Layout.POINTER_FREE, 32));
            second.push(mutator.allocate(Layout.POINTER_FREE, 64));
            third.push(mutator.allocate(Layout.POINTER_FREE, 128));
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isZero();
            assertThat(mutator.load(handle.get(mutator), 1)).isEqualTo(42);

            second.close();
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(64);
            third.truncate(0);
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(128);
            handle.close();
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(16);
            mutator.close();
            assertThat(heap.collect(CycleKind.FULL).reclaimedBytes()).isEqualTo(32);
        }
    }

    @EveryCollector
    void theListenerAndTheFiguresTellWhatHappened(String collector) {
        Queue<CycleReport> reports = new ConcurrentLinkedQueue<>();
        AtomicLong pausedNanos = new AtomicLong();
        HeapListener listener = new HeapListener() {
            @Override
            public void paused(String phase, long nanos) {
                pausedNanos.addAndGet(nanos);
            }

            @Override
            public void collected(CycleReport report) {
                reports.add(report);
            }
        };
        try (Heap heap = Heap.create(Heaps.config(collector, 64 * MB).withListener(listener));
                Mutator mutator = heap.mutator()) {
            assertThat(heap.occupancy(10)).isEmpty();
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 4096, 64);
            assertThat(heap.stats().usedBytes()).isEqualTo(256 * KB);

            CycleReport report = collect(heap, mutator, CycleKind.FULL);

            assertThat(reports).contains(report);
            assertThat(pausedNanos.get())
                    .isEqualTo(
                            reports.stream().mapToLong(CycleReport::pauseNanos).sum());
            assertThat(heap.stats().fullCycles()).isEqualTo(reports.size());
            assertThat(heap.stats().collectorCpuNanos()).isPositive();
            assertThat(heap.stats().committedBytes()).isGreaterThanOrEqualTo(256 * KB);
            assertThat(heap.occupancy(10)).hasSize(10).contains(100);
        }
    }
}
