package dev.rootset.gc.plan.markcopy;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.plan.moving.Chains;
import dev.rootset.gc.plan.moving.PauseWatch;
import dev.rootset.gc.runtime.Engine;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MarkCopyTest {
    private final PauseWatch watch = new PauseWatch();

    @ParameterizedTest
    @ValueSource(strings = {"mark-copy", "mc2"})
    void itRunsWithFourFifthsOfTheLimitLive(String collector) {
        long limit = 8 * MB;
        long links = limit * 4 / 5 / KB;
        try (Heap heap = watch.heap(Heaps.config(collector, limit));
                Mutator mutator = heap.mutator()) {
            AtomicLong peakBytes = new AtomicLong();
            watch.afterEachPause(
                    phase -> peakBytes.accumulateAndGet(heap.stats().committedBytes(), Math::max));
            Frame frame = mutator.frame();

            Chains.growSparse(mutator, frame, links, KB, KB);
            Chains.litter(mutator, limit);

            assertThat(chainLength(mutator, frame.get(0))).isEqualTo(links);
            assertThat(peakBytes.get()).isBetween(links * KB, limit + limit / 16);
        }
    }

    @Test
    void everythingIsCopiedThroughTheRoomOfAboutOneWindow() {
        int links = 12_000;
        try (Heap heap = watch.heap(Heaps.config("mark-copy", 64 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), links, 1016);
            // The chain leads only to lower windows, so add pointers that lead to higher ones.
            long[] before = Chains.addresses(mutator, frame.get(0));
            for (int link = 0; link < links; link++) {
                mutator.store(before[link], 2, before[links - 1 - link]);
            }
            int fullPages = ((Engine) heap).pages().frontier();

            collect(heap, mutator, CycleKind.FULL);

            long[] after = Chains.addresses(mutator, frame.get(0));
            assertThat(Chains.moved(before, after)).isEqualTo(links);
            assertThat(IntStream.range(0, links))
                    .allMatch(link -> mutator.load(after[link], 2) == after[links - 1 - link]);
            assertThat(((Engine) heap).pages().frontier()).isBetween(fullPages + 1, fullPages + fullPages / 10);
        }
    }
}
