package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.gc.WeakTable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;

class WeakTableTest {
    @EveryCollector
    void theReaperHearsExactlyTheUnreachableKeys(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            WeakTable weak = heap.weakTable();
            List<Long> heard = new ArrayList<>();
            weak.setReaper(keys -> heard.addAll(list(keys)));
            Frame frame = mutator.frame();
            for (long key = 1; key <= 5000; key++) {
                long object = put(weak, mutator, key);
                frame.push(key % 10 == 0 ? object : 0);
            }

            assertThat(collect(heap, mutator, CycleKind.MINOR).reapedKeys()).isEqualTo(4500);

            assertThat(heard)
                    .isEqualTo(LongStream.rangeClosed(1, 5000)
                            .filter(key -> key % 10 != 0)
                            .boxed()
                            .toList());
            assertThat(weak.get(mutator, 20)).isEqualTo(frame.get(19));
            assertThat(weak.peek(mutator, 20)).isEqualTo(WeakTable.PRESENT);
            assertThat(weak.get(mutator, 21)).isEqualTo(WeakTable.ABSENT);
            assertThat(weak.nextKey(mutator, 21)).isEqualTo(30);
            assertThat(weak.nextKey(mutator, 5001)).isEqualTo(-1);
            assertThat(heap.stats().liveBytes()).isEqualTo(500 * (16 + 8));
        }
    }

    @EveryCollector
    void keysStayCondemnedUntilTheReaperAnswersWhileOthersGoOn(String collector) throws Exception {
        try (Heap heap = Heaps.verifying(collector, 4 * MB);
                Mutator mutator = heap.mutator()) {
            WeakTable weak = heap.weakTable();
            SlowReaper reaper = new SlowReaper(weak);
            put(weak, mutator, 1);
            Future<CycleReport> cycle = reaper.awaitCall(heap, mutator);

            assertThat(weak.get(mutator, 1)).isEqualTo(WeakTable.CONDEMNED);
            assertThat(weak.peek(mutator, 1)).isEqualTo(WeakTable.CONDEMNED);
            mutator.room(Room.EXCEED);
            Frame frame = mutator.frame();
            frame.push(put(weak, mutator, 2));
            growChain(mutator, frame, frame.push(0), 100, 64 * KB);
            assertThat(weak.get(mutator, 2)).isEqualTo(frame.get(0));

            mutator.park();
            reaper.answer.complete(true);
            assertThat(await(cycle).reclaimedBytes()).isEqualTo(16);
            mutator.unpark();
            assertThat(weak.get(mutator, 1)).isEqualTo(WeakTable.ABSENT);
            assertThat(mutator.load(weak.get(mutator, 2), 1)).isEqualTo(immediate(2));
        }
    }

    @EveryCollector
    void aCycleCalledOffFreesNothingAndTheNextJudgesAgain(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            assumeTrue(heap.canSpareCondemned(), "this collector cannot call a cycle off");
            WeakTable weak = heap.weakTable();
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 100, 32);
            weak.put(mutator, 1, frame.get(0));
            frame.push(put(weak, mutator, 2));
            collect(heap, mutator, CycleKind.FULL);
            frame.truncate(0);
            weak.setReaper(keys -> false);

            CycleReport spared = collect(heap, mutator, CycleKind.FULL);

            assertThat(spared.reclaimedBytes() + spared.reapedKeys()).isZero();
            frame.push(weak.get(mutator, 1));
            weak.setReaper(keys -> true);
            assertThat(collect(heap, mutator, CycleKind.MINOR).reapedKeys()).isEqualTo(1);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(100);
        }
    }

    @EveryCollector
    void heldKeysAreRootsUntilLoweredOrRemoved(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            WeakTable weak = heap.weakTable();
            weak.holdBelow(Long.MAX_VALUE);
            for (long key = 1; key <= 100_000; key++) {
                put(weak, mutator, key);
            }
            collect(heap, mutator, CycleKind.MINOR);
            collect(heap, mutator, CycleKind.FULL);
            assertThat(heap.stats().reclaimedBytes()).isZero();
            assertThat(heap.stats().liveBytes()).isEqualTo(100_000 * (16 + 8));

            weak.remove(mutator, 11, 21);
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(10 * 16);
            weak.holdBelow(101);
            assertThat(collect(heap, mutator, CycleKind.FULL).reapedKeys()).isEqualTo(100_000 - 100);
            assertThat(mutator.load(weak.get(mutator, 100), 1)).isEqualTo(immediate(100));
        }
    }

    @EveryCollector
    void raisingTheHoldWaitsForTheCondemned(String collector) throws Exception {
        try (Heap heap = Heaps.verifying(collector, 4 * MB);
                Mutator mutator = heap.mutator()) {
            WeakTable weak = heap.weakTable();
            SlowReaper reaper = new SlowReaper(weak);
            put(weak, mutator, 1);
            Future<CycleReport> cycle = reaper.awaitCall(heap, mutator);
            mutator.park();
            Thread holder = Thread.currentThread();
            Future<Boolean> answering = inBackground(() -> {
                eventually("the holder waits", () -> holder.getState() == Thread.State.WAITING);
                return reaper.answer.complete(true);
            });

            weak.holdBelow(2);

            mutator.unpark();
            assertThat(weak.peek(mutator, 1)).isEqualTo(WeakTable.ABSENT);
            mutator.park();
            await(answering);
            await(cycle);
        }
    }

    @EveryCollector
    void aKeyMayNameAnObjectFromCyclesAgo(String collector) {
        try (Heap heap = Heaps.verifying(collector, 4 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(mutator.allocate(Layout.REFERENCES, 16));
            collect(heap, mutator, CycleKind.MINOR);
            collect(heap, mutator, CycleKind.FULL);
            heap.weakTable().put(mutator, 1L << 47, frame.get(0));
            collect(heap, mutator, CycleKind.MINOR);
            assertThat(heap.weakTable().get(mutator, 1L << 47)).isEqualTo(frame.pop());
            assertThat(collect(heap, mutator, CycleKind.FULL).reapedKeys()).isEqualTo(1);
        }
    }

    @EveryCollector
    void sparseSurvivorsOfManyKeysTakeLittleRoom(String collector) {
        try (Heap heap = Heaps.plain(collector, 4 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            for (long key = 1; key <= 1_000_000; key++) {
                long object = put(heap.weakTable(), mutator, key);
                if (key % 500 == 0) {
                    frame.push(object);
                }
            }
            collect(heap, mutator, CycleKind.FULL);
            assertThat(heap.stats().liveBytes()).isLessThan(2000 * (16 + 16));
            assertThat(heap.weakTable().get(mutator, 500_000)).isEqualTo(frame.get(999));
        }
    }

    @EveryCollector
    void allocatingWhileSlowReapersHoldUpSweepsDoesNotSpreadTheHeapUntilItRefuses(String collector) {
        try (Heap heap = Heaps.plain(collector, 4 * MB);
                Mutator mutator = heap.mutator()) {
            heap.weakTable().setReaper(_ -> {
                LockSupport.parkNanos(20_000_000);
                return true;
            });
            Frame frame = mutator.frame();
            for (long key = 1; key <= 20_000; key++) {
                // So that every page keeps a survivor.
                frame.push(mutator.allocate(Layout.REFERENCES, 16));
                put(heap.weakTable(), mutator, key);
                for (int garbage = 0; garbage < 100; garbage++) {
                    mutator.allocate(Layout.REFERENCES, 16);
                }
            }
            collect(heap, mutator, CycleKind.FULL);
            assertThat(heap.stats().liveBytes()).isBetween(20_000 * 16L, 21_000 * 16L);
        }
    }

    @EveryCollector
    void theReaperMayUseTheHeap(String collector) {
        try (Heap heap = Heaps.verifying(collector, 4 * MB);
                Mutator mutator = heap.mutator()) {
            Handle log = heap.newHandle();
            Thread caller = Thread.currentThread();
            heap.weakTable().setReaper(keys -> {
                assertThat(Thread.currentThread()).isNotSameAs(caller);
                try (Mutator own = heap.mutator()) {
                    own.room(Room.EXCEED);
                    log.set(own, own.allocate(Layout.POINTER_FREE, 8 * MB));
                    own.store(log.get(own), 0, keys.size());
                }
                return true;
            });
            put(heap.weakTable(), mutator, 1);
            collect(heap, mutator, CycleKind.FULL);
            assertThat(mutator.load(log.get(mutator), 0)).isEqualTo(1);
        }
    }

    static long put(WeakTable weak, Mutator mutator, long key) {
        long object = mutator.allocate(Layout.REFERENCES, 16);
        mutator.store(object, 1, immediate(key));
        weak.put(mutator, key, object);
        return object;
    }

    private static List<Long> list(KeyRanges keys) {
        List<Long> all = new ArrayList<>();
        keys.forEach((from, to) -> LongStream.range(from, to).forEach(all::add));
        return all;
    }
}
