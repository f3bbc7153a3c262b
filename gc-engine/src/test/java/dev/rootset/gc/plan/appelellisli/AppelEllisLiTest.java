package dev.rootset.gc.plan.appelellisli;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.plan.flip.Scavenger;
import dev.rootset.gc.plan.moving.Chains;
import dev.rootset.gc.plan.moving.PauseWatch;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.Pages;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AppelEllisLiTest {
    private static final int PAGE_WORDS = Pages.BYTES / Long.BYTES;

    private final PauseWatch watch = new PauseWatch();

    @ParameterizedTest
    @ValueSource(ints = {100, 100_000})
    void theFlipCopiesOneObjectWhateverIsLiveOrInFrames(int links) {
        try (Engine heap = watch.heap(Heaps.config("appel-ellis-li", 64 * MB));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), links, 64);
            Handle handle = heap.newHandle();
            handle.set(mutator, frame.get(0));
            long[] before = Chains.addresses(mutator, frame.get(0));
            LongStream.of(before).forEach(frame::push);
            AtomicLong copiedInFlip = new AtomicLong();
            watch.afterEachPause(phase -> {
                if (phase.equals("flip")) {
                    Scavenger scavenger = (Scavenger) heap.plan().access().barrier();
                    copiedInFlip.set(scavenger.reachedBytes());
                }
            });

            collect(heap, mutator, CycleKind.FULL);

            assertThat(copiedInFlip).hasValue(64);
            assertThat(watch.phases()).containsExactly("flip", "end");
            long[] after = Chains.addresses(mutator, handle.get(mutator));
            assertThat(Chains.moved(before, after)).isEqualTo(links);
            assertThat(IntStream.range(0, links)).allMatch(link -> frame.get(link + 1) == after[link]);
        }
    }

    /** The smaller array is copied and crosses pages. The larger one stays put. */
    @ParameterizedTest
    @ValueSource(ints = {3 * PAGE_WORDS + 500, 40 * PAGE_WORDS})
    void aTouchedPageIsScannedBeforeItIsSeenAndNoOtherIs(int words) throws Exception {
        try (Heap heap = watch.heap(Heaps.config("appel-ellis-li", 64 * MB).withVerifying(true));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long[] elements = fillArray(mutator, frame, words);
            watch.beginCycle(heap, mutator);
            long array = frame.get(0);
            assertThat(unscannedPages(array, elements)).contains(0, 1, 2, 3);

            assertThat(mutator.load(array, PAGE_WORDS + 7)).isNotEqualTo(elements[PAGE_WORDS + 7]);
            assertThat(unscannedPages(array, elements)).contains(0, 2, 3).doesNotContain(1);
            mutator.store(array, 2 * PAGE_WORDS + 7, 0);
            assertThat(unscannedPages(array, elements)).contains(0, 3).doesNotContain(1, 2);

            watch.endCycle(mutator);
            assertThat(unscannedPages(array, elements)).isEmpty();
            assertThat(mutator.load(mutator.load(array, words - 1), 0)).isEqualTo(words - 1);
        }
    }

    @ParameterizedTest
    @CsvSource({"appel-ellis-li SEQUENTIAL, true", "appel-ellis-li, false"})
    void allocationScansOnlyInTheSequentialForm(String form, boolean scans) throws Exception {
        try (Heap heap = watch.heap(Heaps.config(form, 64 * MB));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long[] elements = fillArray(mutator, frame, 40 * PAGE_WORDS);
            watch.beginCycle(heap, mutator);

            Chains.litter(mutator, 32 * KB);
            assertThat(unscannedPages(frame.get(0), elements)).hasSizeBetween(scans ? 20 : 41, scans ? 40 : 41);
            Chains.litter(mutator, 512 * KB);
            assertThat(unscannedPages(frame.get(0), elements)).hasSize(scans ? 0 : 41);
            watch.endCycle(mutator);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"appel-ellis-li GENERATIONAL", "appel-ellis-li GENERATIONAL SEQUENTIAL"})
    void aMinorCycleCopiesOnlyTheYoung(String form) {
        try (Heap heap = Heaps.verifying(form, 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            growChain(mutator, frame, frame.push(0), 5000, 40);
            collect(heap, mutator, CycleKind.MINOR);
            long[] old = Chains.addresses(mutator, frame.get(0));
            Chains.growSparse(mutator, frame, 100, 16, 32);
            long young = frame.pop();
            mutator.store(old[3000], 4, young);

            CycleReport report = collect(heap, mutator, CycleKind.MINOR);

            assertThat(report.kind()).isEqualTo(CycleKind.MINOR);
            assertThat(report.reclaimedBytes()).isEqualTo(100 * 32);
            assertThat(Chains.addresses(mutator, frame.get(0))).isEqualTo(old);
            assertThat(mutator.load(old[3000], 4)).isNotEqualTo(young);
            assertThat(chainLength(mutator, mutator.load(old[3000], 4))).isEqualTo(100);
        }
    }

    /** Pushes an array of small objects that hold their index, and returns their addresses. */
    private static long[] fillArray(Mutator mutator, Frame frame, int words) {
        long array = mutator.allocateNow(Layout.REFERENCES, (long) words * Long.BYTES);
        frame.push(array);
        long[] elements = new long[words];
        for (int index = 0; index < words; index++) {
            elements[index] = mutator.allocateNow(Layout.POINTER_FREE, 8);
            mutator.store(elements[index], 0, index);
            mutator.store(array, index, elements[index]);
        }
        return elements;
    }

    /** Looks past the barrier for the array's pages, counted from 0, that still hold an element's old address. */
    private static List<Integer> unscannedPages(long array, long[] elements) {
        return IntStream.range(0, elements.length)
                .filter(index -> Memory.load(array + (long) index * Long.BYTES) == elements[index])
                .mapToObj(index -> (int) ((array + (long) index * Long.BYTES) / Pages.BYTES - array / Pages.BYTES))
                .distinct()
                .toList();
    }
}
