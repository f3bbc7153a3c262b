package dev.rootset.gc.plan.langdupont;

import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static dev.rootset.gc.plan.langdupont.LangDupontPlan.SEGMENTS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.plan.moving.Chains;
import dev.rootset.gc.plan.moving.PauseWatch;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Pages;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class LangDupontTest {
    private static final int LINKS = 16_000;

    private final PauseWatch watch = new PauseWatch();

    @Test
    void aFragmentedHeapIsCompactAfterOneRoundWithOneSpareSegment() {
        try (Engine heap = watch.heap(Heaps.config("lang-dupont", 64 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, LINKS, 120, 376);
            long fragmentedBytes = heap.pages().takenBytes();
            AtomicLong peakBytes = new AtomicLong();
            // From-space is freed only after the pause.
            watch.afterEachPause(
                    phase -> peakBytes.accumulateAndGet(heap.pages().takenBytes(), Math::max));

            long movedInRound = 0;
            for (int cycle = 0; cycle < SEGMENTS; cycle++) {
                long[] before = Chains.addresses(mutator, frame.get(0));
                collect(heap, mutator, CycleKind.FULL);
                long moved = Chains.moved(before, Chains.addresses(mutator, frame.get(0)));
                assertThat(moved).isBetween(LINKS / (SEGMENTS + 2L), LINKS / (SEGMENTS - 1L));
                movedInRound += moved;
            }

            assertThat(movedInRound).isEqualTo(LINKS);
            assertThat(peakBytes.get()).isLessThan(fragmentedBytes + fragmentedBytes / SEGMENTS);
            assertThat(fragmentedBytes).isGreaterThanOrEqualTo(LINKS * 512L);
            assertThat(heap.pages().takenBytes()).isLessThanOrEqualTo(LINKS * 128L + SEGMENTS * Pages.BYTES);
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(LINKS);
        }
    }

    @Test
    void allocationFillsTheHolesOfSweptSegments() {
        try (Engine heap = watch.heap(Heaps.config("lang-dupont", 64 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            Chains.growSparse(mutator, frame, LINKS, 120, 376);
            collect(heap, mutator, CycleKind.FULL);
            long sweptBytes = heap.pages().takenBytes();

            growChain(mutator, frame, frame.push(0), 2 * LINKS, 112);

            assertThat(heap.pages().takenBytes()).isEqualTo(sweptBytes);
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isZero();
            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(LINKS);
            assertThat(chainLength(mutator, frame.get(1))).isEqualTo(2 * LINKS);
        }
    }
}
