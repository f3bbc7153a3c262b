package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static dev.rootset.gc.conformance.Heaps.collect;
import static dev.rootset.gc.conformance.Heaps.growChain;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What only the collectors that never move an object can do. The others must refuse these layouts. */
class ConservativeTest {
    @Retention(RetentionPolicy.RUNTIME)
    @ParameterizedTest(name = "{0}")
    @MethodSource("dev.rootset.gc.conformance.ConservativeTest#nonMoving")
    @interface EveryNonMovingCollector {}

    /** By name, so that a collector which wrongly refuses these layouts fails, and does not drop out. */
    static Stream<String> nonMoving() {
        return Stream.of("generational", "mostly-concurrent", "incremental", "stop-the-world", "cloning");
    }

    @EveryCollector
    void onlyTheOthersSayThatTheyMoveObjects(String collector) {
        try (Heap heap = Heaps.plain(collector, MB);
                Mutator mutator = heap.mutator()) {
            assertThat(mutator.movesObjects()).isEqualTo(nonMoving().noneMatch(collector::equals));
        }
    }

    @EveryNonMovingCollector
    void everyOffsetInEverySmallSizeKeepsJustItsOwnObject(String collector) {
        try (Heap heap = Heaps.plain(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            frame.push(0);
            long garbageBytes = 0;
            for (int bytes = 16; bytes <= 128; bytes += 8) {
                for (int offset = 0; offset < bytes; offset++) {
                    long link = mutator.allocateNow(Layout.CONSERVATIVE, 16);
                    mutator.store(link, 0, frame.get(0));
                    mutator.store(link, 1, mutator.allocateNow(Layout.POINTER_FREE, bytes) + offset);
                    frame.set(0, link);
                    mutator.allocateNow(Layout.POINTER_FREE, bytes);
                    garbageBytes += bytes;
                }
            }

            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(garbageBytes);
        }
    }

    @EveryNonMovingCollector
    void anInteriorPointerKeepsItsObjectAndNoNeighbour(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long holder = mutator.allocate(Layout.CONSERVATIVE, 64);
            frame.push(holder + 63);
            long[] sizes = {24, 1152, 9216, 128 * KB};
            for (int index = 0; index < sizes.length; index++) {
                mutator.allocateNow(Layout.POINTER_FREE, sizes[index]);
                mutator.store(holder, index, mutator.allocateNow(Layout.POINTER_FREE, sizes[index]) + sizes[index] - 1);
                mutator.allocateNow(Layout.POINTER_FREE, sizes[index]);
            }
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes())
                    .isEqualTo(2 * LongStream.of(sizes).sum());
        }
    }

    @EveryNonMovingCollector
    void wordsThatOnlyLookLikeAddressesDoNoHarm(String collector) {
        SplittableRandom random = new SplittableRandom(1);
        try (Heap heap = Heap.create(
                        Heaps.config(collector, 64 * MB).withVerifying(true).withCollectEveryAllocations(500));
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long noise = mutator.allocate(Layout.CONSERVATIVE, 8 * KB);
            frame.push(noise);
            frame.push(0);
            for (int round = 0; round < 5000; round++) {
                mutator.store(noise, random.nextInt(1024), noise + random.nextLong(-MB, 1L << random.nextInt(10, 42)));
                mutator.allocate(Layout.CONSERVATIVE, random.nextInt(300));
                growChain(mutator, frame, 1, 1, 24);
            }
            collect(heap, mutator, CycleKind.MINOR);
            assertThat(chainLength(mutator, frame.get(1))).isEqualTo(5000);
        }
    }

    @EveryNonMovingCollector
    void aNearMissKeepsItsPageEmptyUntilItIsGone(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            Frame frame = mutator.frame();
            long holder = mutator.allocate(Layout.CONSERVATIVE, 16);
            long falsePointer = holder + 200 * KB;
            frame.push(holder);
            mutator.store(holder, 0, falsePointer);
            collect(heap, mutator, CycleKind.FULL);
            assertThat(covers(mutator, falsePointer)).isFalse();

            mutator.store(holder, 0, 0);
            collect(heap, mutator, CycleKind.FULL);
            assertThat(heap.stats().liveBytes()).isEqualTo(16);
            collect(heap, mutator, CycleKind.FULL);
            assertThat(covers(mutator, falsePointer)).isTrue();
        }
    }

    @EveryNonMovingCollector
    void anUncollectableObjectIsARootForEver(String collector) {
        try (Heap heap = Heaps.verifying(collector, 64 * MB);
                Mutator mutator = heap.mutator()) {
            for (long bytes : new long[] {32, 128 * KB}) {
                long root = mutator.allocate(Layout.UNCOLLECTABLE, bytes);
                try (Frame frame = mutator.frame()) {
                    growChain(mutator, frame, frame.push(0), 100, 16);
                    mutator.store(root, bytes / 8 - 1, frame.get(0));
                }
                for (CycleKind kind : List.of(CycleKind.MINOR, CycleKind.FULL, CycleKind.FULL)) {
                    assertThat(collect(heap, mutator, kind).reclaimedBytes()).isZero();
                }
                mutator.store(root, bytes / 8 - 1, 0);
                assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes())
                        .isEqualTo(1600);
            }
        }
    }

    /** Allocates a megabyte of garbage, and says whether any of it lies at an address. */
    private static boolean covers(Mutator mutator, long address) {
        return LongStream.generate(() -> mutator.allocateNow(Layout.CONSERVATIVE, KB))
                .limit(1024)
                .anyMatch(object -> object <= address && address < object + KB);
    }
}
