package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static dev.rootset.gc.conformance.Heaps.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;

class MutatorTest {
    @EveryCollector
    void aParkedMutatorMayPassToAnotherThread(String collector) throws Exception {
        try (Heap heap = Heaps.verifying(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(0);
            mutator.park();
            for (int round = 0; round < 10; round++) {
                inParallel(Thread.ofVirtual(), 1, thread -> {
                    mutator.unpark();
                    growChain(mutator, frame, 0, 100, 40);
                    mutator.park();
                });
                heap.collect(CycleKind.MINOR);
            }
            mutator.unpark();
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(1000);
        }
    }

    @EveryCollector
    void aSafepointUnderALockThatARunningMutatorWantsIsNoDeadlock(String collector) throws Exception {
        ReentrantLock lock = new ReentrantLock();
        try (Heap heap = Heap.create(Heaps.config(collector, 16 * MB).withCollectEveryAllocations(100))) {
            inParallel(Thread.ofVirtual(), 3, thread -> {
                try (Mutator mutator = heap.mutator()) {
                    Frame frame = mutator.frame();
                    frame.push(0);
                    for (int round = 0; round < 100; round++) {
                        lock.lock();
                        try {
                            growChain(mutator, frame, 0, 50, 16);
                        } finally {
                            lock.unlock();
                        }
                        mutator.poll();
                    }
                    assertThat(chainLength(mutator, frame.get(0))).isEqualTo(5000);
                }
            });
            assertThat(heap.collect(CycleKind.FULL).kind()).isEqualTo(CycleKind.FULL);
        }
    }

    @EveryCollector
    void cyclesEndWhileMutatorsOnlyRewire(String collector) throws Exception {
        int count = 100_000;
        try (Heap heap = Heaps.plain(collector, 64 * MB)) {
            Handle table = heap.newHandle();
            try (Mutator mutator = heap.mutator()) {
                table.set(mutator, mutator.allocate(Layout.REFERENCES, count * 8L));
                for (int index = 0; index < count; index++) {
                    long node = mutator.allocate(Layout.REFERENCES, 128);
                    mutator.store(table.get(mutator), index, node);
                }
            }
            AtomicBoolean rewiring = new AtomicBoolean(true);
            CountDownLatch started = new CountDownLatch(1);
            Future<?> rewirer = inBackground(() -> {
                SplittableRandom random = new SplittableRandom(1);
                try (Mutator mutator = heap.mutator()) {
                    for (; rewiring.get(); mutator.poll()) {
                        long nodes = table.get(mutator);
                        for (int edit = 0; edit < 2000; edit++) {
                            long from = mutator.load(nodes, random.nextInt(count));
                            mutator.store(from, 0, mutator.load(nodes, random.nextInt(count)));
                        }
                        started.countDown();
                    }
                }
                return null;
            });
            started.await();
            for (int cycle = 0; cycle < 2; cycle++) {
                assertThat(heap.collect(CycleKind.FULL).reclaimedBytes()).isZero();
            }
            rewiring.set(false);
            await(rewirer);
        }
    }

    @EveryCollector
    void aWildAccessIsAnException(String collector) {
        try (Heap heap = Heaps.plain(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            long object = mutator.allocate(Layout.POINTER_FREE, 16);
            byte[] bytes = new byte[8];
            List<Runnable> wild = List.of(
                    () -> mutator.load(0, 0),
                    () -> mutator.load(object, 1L << 45),
                    () -> mutator.loadAcquire(immediate(1), 0),
                    () -> mutator.store(-8, 0, 1),
                    () -> mutator.storeRelease(object, -(1L << 40), 1),
                    () -> mutator.copyWords(object, 0, 8, 0, 1),
                    () -> mutator.copyWords(object, 0, object, 1, -1),
                    () -> mutator.readBytes(8, 0, bytes, 0, 8),
                    () -> mutator.writeBytes(object, Long.MAX_VALUE, bytes, 0, 8),
                    () -> mutator.allocate(Layout.REFERENCES, -1),
                    () -> mutator.allocateNow(Layout.REFERENCES, -1),
                    () -> heap.weakTable().put(mutator, 1, 8),
                    () -> heap.weakTable().put(mutator, 0, object),
                    () -> heap.weakTable().put(mutator, 1L << 48, object));
            wild.forEach(call -> assertThatIllegalArgumentException().isThrownBy(call::run));
            assertThatThrownBy(() -> mutator.readBytes(object, 0, bytes, 4, 8))
                    .isInstanceOf(IndexOutOfBoundsException.class);
        }
    }

    @EveryCollector
    void verifyingCatchesOverrunsAndStaleAddresses(String collector) {
        try (Heap heap = Heaps.verifying(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            long object = mutator.allocate(Layout.REFERENCES, 16);
            assertThatThrownBy(() -> mutator.store(object, 2, 0)).isInstanceOf(IndexOutOfBoundsException.class);
            collect(heap, mutator, CycleKind.FULL);
            assertThatIllegalArgumentException().isThrownBy(() -> mutator.load(object, 0));
        }
    }

    @EveryCollector
    void useInTheWrongStateIsAnException(String collector) {
        try (Heap heap = Heaps.plain(collector, 16 * MB);
                Heap other = Heaps.plain(collector, 16 * MB);
                Mutator mutator = heap.mutator()) {
            long object = mutator.allocate(Layout.REFERENCES, 16);
            Frame frame = mutator.frame();
            Handle handle = heap.newHandle();
            assertThatIllegalStateException()
                    .isThrownBy(() -> heap.collect(CycleKind.FULL))
                    .withMessageContaining("park");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> other.weakTable().get(mutator, 1));
            assertThatIllegalStateException().isThrownBy(frame::pop);
            assertThatThrownBy(() -> frame.get(0)).isInstanceOf(IndexOutOfBoundsException.class);
            List<Runnable> uses = List.of(
                    () -> mutator.load(object, 0),
                    () -> mutator.store(object, 0, 0),
                    () -> mutator.allocateNow(Layout.REFERENCES, 16),
                    () -> handle.get(mutator),
                    mutator::poll);

            mutator.park();
            uses.forEach(use ->
                    assertThatIllegalStateException().isThrownBy(use::run).withMessageContaining("parked"));
            mutator.close();
            uses.forEach(use ->
                    assertThatIllegalStateException().isThrownBy(use::run).withMessageContaining("closed"));
            assertThatIllegalStateException().isThrownBy(() -> frame.push(0));
            assertThatIllegalStateException().isThrownBy(mutator::unpark);
        }
    }
}
