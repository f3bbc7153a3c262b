package dev.rootset.gc.plan.moving;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.immediate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Sweep;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What holds for every collector that moves objects, beyond the conformance suite. */
class MovingCollectorsTest {
    private static final int THREADS = 3;
    // Words 1 and 3 are pointers.
    private static final Layout MIXED = Layout.typed(0b1010, 4);

    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest(name = "{0}")
    @MethodSource("moving")
    @interface EveryMovingCollector {}

    static Stream<String> moving() {
        return Heaps.forms().filter(form -> {
            try (Heap heap = Heaps.plain(form, MB)) {
                return ((Engine) heap).plan() instanceof MovingPlan;
            }
        });
    }

    @EveryMovingCollector
    void conservativeKindsAreRefusedByName(String form) {
        try (Heap heap = Heaps.plain(form, MB);
                Mutator mutator = heap.mutator()) {
            mutator.allocate(Layout.REFERENCES, 16);
            for (Layout layout : List.of(Layout.CONSERVATIVE, Layout.UNCOLLECTABLE)) {
                assertThatIllegalArgumentException()
                        .isThrownBy(() -> mutator.allocateNow(layout, 16))
                        .withMessageContainingAll(form.split(" ", -1)[0], "moves objects", layout.toString());
            }
            assertThat(heap.stats().allocatedBytes()).isEqualTo(16);
            assertThat(heap.canSpareCondemned()).isFalse();
        }
    }

    @EveryMovingCollector
    void anObjectMovesWithItsKeyAndItsOldAddressIsPoisoned(String form) {
        try (Heap heap = Heaps.verifying(form, 16 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, 1, 16, 16 * KB);
            long old = frame.get(0);
            heap.weakTable().put(mutator, 1, old);

            collect(heap, mutator, CycleKind.FULL);

            assertThat(heap.weakTable().get(mutator, 1)).isEqualTo(frame.get(0)).isNotEqualTo(old);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(1);
            assertThat(Memory.load(old + Long.BYTES)).isEqualTo(Sweep.POISON);
            assertThatIllegalArgumentException().isThrownBy(() -> mutator.load(old, 0));
        }
    }

    @EveryMovingCollector
    void anOverrunIntoAHeaderFailsTheHeapAndNotTheJvm(String form) {
        try (Heap heap = Heaps.plain(form, 16 * MB);
                Mutator mutator = heap.mutator()) {
            long first = mutator.allocateNow(Layout.REFERENCES, 16);
            mutator.frame().push(mutator.allocateNow(Layout.REFERENCES, 16));

            // Two words of a layout that nobody has made, and a forwarding pointer that leads out of the heap.
            mutator.store(first, 2, 0xFFFF_FFFF_FF00_02FFL);

            assertThatIllegalStateException()
                    .isThrownBy(() -> collect(heap, mutator, CycleKind.FULL))
                    .withMessageContaining("a stray write has damaged the object");
        }
    }

    /** No lock orders these threads, so only the collector's own care keeps each one's last write. */
    @EveryMovingCollector
    void racingThreadsLoseNoWriteAndNoDataIsTakenForAPointer(String form) throws Exception {
        try (Heap heap = Heaps.plain(form, 4 * MB)) {
            Handle shared = heap.newHandle();
            try (Mutator mutator = heap.mutator()) {
                Frame frame = mutator.frame();
                growChain(mutator, frame, frame.push(0), 4000, 32);
                long board = mutator.allocateNow(Layout.REFERENCES, (THREADS + 1L) * Long.BYTES);
                mutator.store(board, THREADS, frame.get(0));
                shared.set(mutator, board);
            }
            long cycles = Long.getLong("race.cycles", 12);
            Heaps.inParallel(Thread.ofPlatform(), THREADS, thread -> race(heap, shared, thread, cycles));
        }
    }

    @Test
    void aCollectorRefusesAnOptionThatItLacks() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Heaps.plain("cheney SEQUENTIAL", MB))
                .withMessageContainingAll("cheney", "SEQUENTIAL");
    }

    private static void race(Heap heap, Handle shared, int thread, long cycles) {
        try (Mutator mutator = heap.mutator()) {
            long lastAddress = 0;
            for (long turn = 1; turn % 256 != 0 || cyclesOf(heap) < cycles; turn++) {
                long board = shared.get(mutator);
                long own = mutator.loadAcquire(board, thread);
                if (turn > 1 && (checkedTurn(mutator, own) != turn - 1 || mutator.load(own, 2) != lastAddress)) {
                    throw new AssertionError("thread " + thread + " lost its write of turn " + (turn - 1));
                }
                long other = mutator.loadAcquire(board, (thread + 1) % THREADS);
                if (other != 0) {
                    checkedTurn(mutator, other);
                }
                lastAddress = board;
                long data = mutator.allocateNow(Layout.POINTER_FREE, 200);
                mutator.store(data, 0, board);
                long note = mutator.allocateNow(MIXED, 32);
                mutator.store(note, 0, turn);
                mutator.store(note, 1, data);
                mutator.store(note, 2, board);
                mutator.store(note, 3, board);
                mutator.storeRelease(board, thread, note);
                mutator.poll();
            }
            assertThat(chainLength(mutator, mutator.load(shared.get(mutator), THREADS)))
                    .isEqualTo(4000);
        }
    }

    /** A note holds the board's address three times, and only the one in a pointer's word follows the board. */
    private static long checkedTurn(Mutator mutator, long note) {
        long board = mutator.load(note, 3);
        if (mutator.load(mutator.load(note, 1), 0) != mutator.load(note, 2)
                || mutator.load(mutator.load(board, THREADS), 1) != immediate(3999)) {
            throw new AssertionError("a note is damaged");
        }
        return mutator.load(note, 0);
    }

    private static long cyclesOf(Heap heap) {
        return heap.stats().fullCycles() + heap.stats().minorCycles();
    }
}
