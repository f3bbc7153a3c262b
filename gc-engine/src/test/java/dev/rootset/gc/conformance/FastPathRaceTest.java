package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Mutators rewire one graph with no lock and no verification, so that their fast paths race with each other and with the
 * marker. No model can follow that, so each node vouches for itself: it holds a leaf, and both hold the same number,
 * which is never used twice. A node or a leaf that was freed too soon is zeroed or gets another number.
 */
class FastPathRaceTest {
    private static final int SLOTS = 512;
    private static final int THREADS = 3;
    private static final int NUMBER = 0;
    private static final int LEAF = 1;
    private static final int EDGES = 2;

    private final AtomicLong numbers = new AtomicLong();

    @ParameterizedTest(name = "{0}, conservative: {1}")
    @CsvSource({"generational,true", "generational,false", "mostly-concurrent,true", "incremental,true", "cloning,true"
    })
    void nothingReachableIsFreed(String collector, boolean conservative) throws Exception {
        race(Heaps.config(collector, 64 * MB), conservative ? Layout.CONSERVATIVE : Layout.REFERENCES, 1, 150);
    }

    @Tag("soak")
    @Test
    void norInALongRace() throws Exception {
        long end = System.nanoTime() + Long.getLong("soak.seconds", 60) * 1_000_000_000;
        for (long seed = System.currentTimeMillis(); System.nanoTime() < end; seed++) {
            race(
                    Heaps.config("generational", 64 * MB).withWorkers(1 + (int) (seed % 2)),
                    Layout.CONSERVATIVE,
                    seed,
                    1000);
        }
    }

    private void race(HeapConfig config, Layout layout, long seed, int cycles) throws Exception {
        try (Heap heap = Heap.create(config)) {
            Handle table = heap.newHandle();
            try (Mutator mutator = heap.mutator()) {
                table.set(mutator, mutator.allocate(layout, SLOTS * 8L));
            }
            AtomicBoolean racing = new AtomicBoolean(true);
            Future<?> racers = Heaps.inBackground(() -> {
                Heaps.inParallel(Thread.ofPlatform(), THREADS, thread -> {
                    try (Mutator mutator = heap.mutator()) {
                        rewire(mutator, table.get(mutator), layout, new SplittableRandom(seed * 10 + thread), racing);
                    }
                });
                return null;
            });
            Heaps.eventually("the race is on", () -> numbers.get() > SLOTS || racers.isDone());
            for (int cycle = 0; cycle < cycles && !racers.isDone(); cycle++) {
                heap.collect(cycle % 8 == 0 ? CycleKind.FULL : CycleKind.MINOR);
            }
            racing.set(false);
            Heaps.await(racers);

            assertThat(heap.stats().reclaimedBytes()).isPositive();
            table.close();
            heap.collect(CycleKind.FULL);
            assertThat(heap.stats().usedBytes()).isZero();
        }
    }

    @SuppressWarnings("ThreadPriorityCheck")
    private void rewire(Mutator mutator, long table, Layout layout, SplittableRandom random, AtomicBoolean racing) {
        Frame held = mutator.frame();
        held.push(0);
        for (int step = 1; racing.get(); step++) {
            int slot = random.nextInt(SLOTS);
            long node = check(mutator, mutator.loadAcquire(table, slot));
            long edge = (long) EDGES + random.nextInt(2);
            int choice = node == 0 ? 0 : random.nextInt(4);
            if (choice == 0) {
                long fresh = newNode(mutator, layout);
                mutator.store(fresh, edge, random.nextInt(3) == 0 ? node : 0);
                mutator.storeRelease(table, slot, fresh);
            } else if (choice == 1) {
                // Behind the marker's back: the only pointer left may be the one in the frame.
                held.set(0, check(mutator, mutator.loadAcquire(node, edge)));
                mutator.store(node, edge, 0);
            } else if (choice == 2) {
                mutator.storeRelease(node, edge, check(mutator, held.get(0)));
                held.set(0, 0);
            } else {
                mutator.storeRelease(node, edge, newNode(mutator, layout));
            }
            mutator.poll();
            if (step % 2048 == 0) {
                // With more threads than cores, a handshake would else take a time slice of each.
                mutator.park();
                Thread.yield();
                mutator.unpark();
            }
        }
    }

    private long newNode(Mutator mutator, Layout layout) {
        long number = immediate(numbers.incrementAndGet());
        long leaf = mutator.allocateNow(Layout.POINTER_FREE, 16);
        mutator.store(leaf, NUMBER, number);
        long node = mutator.allocateNow(layout, 32);
        mutator.store(node, NUMBER, number);
        mutator.store(node, LEAF, leaf);
        mutator.store(leaf, 1, node);
        return node;
    }

    private static long check(Mutator mutator, long node) {
        if (node != 0) {
            long leaf = mutator.load(node, LEAF);
            if (leaf == 0
                    || mutator.load(leaf, NUMBER) != mutator.load(node, NUMBER)
                    || mutator.load(leaf, 1) != node) {
                throw new AssertionError("the node at 0x" + Long.toHexString(node) + ", or its leaf, was freed");
            }
        }
        return node;
    }
}
