package dev.rootset.gc.plan.moving;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.await;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.eventually;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.conformance.Heaps.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.gc.conformance.Heaps;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How collectors that move objects meet the limit, beyond the conformance suite. */
class MovingLimitTest {
    private static final long LIMIT = 4 * MB;

    @ParameterizedTest
    @MethodSource("dev.rootset.gc.plan.moving.MovingCollectorsTest#moving")
    void aFewSurvivorsOnEveryPageDoNotCauseARefusal(String form) {
        long links = 4 * LIMIT / (4 * KB);
        try (Heap heap = Heaps.plain(form, 32 * LIMIT);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(0);
            frame.push(0);
            for (long link = 0; link < links; link++) {
                growChain(mutator, frame, 0, 1, 32);
                growChain(mutator, frame, 1, 1, 4 * KB);
            }
            collect(heap, mutator, CycleKind.FULL);
            frame.pop();
            heap.setMaxBytes(LIMIT);

            growChain(mutator, frame, 0, 1, MB);

            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(links + 1);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"baker", "appel-ellis-li", "appel-ellis-li SEQUENTIAL", "appel-ellis-li GENERATIONAL"})
    void aStarvedCycleThreadLetsInAtMostFiveEighthsOfTheLimit(String form) throws Exception {
        PauseWatch watch = new PauseWatch();
        try (Heap heap = watch.heap(Heaps.config(form, LIMIT));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(0);
            // No cycle can flip before the mutator parks, and the chain is too long for a flip to reach much of it.
            watch.holdNextPause();
            for (long bytes = 0; bytes < LIMIT / 2 - 64 * KB; bytes += KB) {
                long link = mutator.allocateNow(Layout.REFERENCES, KB);
                mutator.store(link, 0, frame.get(0));
                frame.set(0, link);
            }
            mutator.park();
            watch.awaitHeld();
            mutator.unpark();
            Thread filler = Thread.currentThread();
            Future<?> releasing = inBackground(() -> {
                eventually("the filler waits for room", () -> filler.getState() == Thread.State.WAITING);
                watch.release();
                return null;
            });

            assertThatThrownBy(() -> growChain(mutator, frame, 0, LIMIT / KB, KB))
                    .isInstanceOf(HeapFullException.class);

            assertThat(heap.stats().usedBytes()).isLessThan(LIMIT * 5 / 8 + 16 * KB);
            mutator.park();
            await(releasing);
        }
    }

    /** Headers double the smallest objects, so their pages pass the ceiling well before they pass the limit. */
    @Test
    void pagesThatNoCycleCanShrinkAreNotCollectedAgainAndAgain() {
        try (Heap heap = Heaps.plain("mark-copy", LIMIT);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(0);
            assertThatThrownBy(() -> addSmallestLinks(mutator, frame, LIMIT))
                    .isInstanceOf(HeapFullException.class)
                    .hasMessageContaining("of pages");

            mutator.room(Room.COLLECT_THEN_EXCEED);
            addSmallestLinks(mutator, frame, LIMIT / 8);

            assertThat(heap.stats().fullCycles()).isLessThan(10);
        }
    }

    private static void addSmallestLinks(Mutator mutator, Frame frame, long bytes) {
        for (long added = 0; added < bytes; added += Long.BYTES) {
            long link = mutator.allocate(Layout.REFERENCES, Long.BYTES);
            mutator.store(link, 0, frame.get(0));
            frame.set(0, link);
        }
    }
}
