package dev.rootset.gc.toolbox;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static dev.rootset.gc.conformance.Heaps.chainLength;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Layout;
import dev.rootset.gc.conformance.Heaps;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

class FreeTest extends ToolboxFixture {
    @EveryNonMovingCollector
    void aProgramThatFreesEverythingNeedsNoCycle(String collector) {
        open(Heaps.config(collector, 4 * MB));
        for (int round = 0; round < 100; round++) {
            for (Layout layout : List.of(Layout.POINTER_FREE, Layout.CONSERVATIVE, Layout.UNCOLLECTABLE)) {
                for (long bytes : new long[] {24, 5000, 100 * KB}) {
                    long object = toolbox.allocate(mutator, layout, bytes);
                    assertThat(mutator.load(object, bytes / 8 - 1)).isZero();
                    mutator.store(object, bytes / 8 - 1, -1);
                    toolbox.free(mutator, object);
                }
            }
        }
        assertThat(heap.stats().allocatedBytes()).isLessThan(400 * KB);
        assertThat(toolbox.info().cycles()).isZero();
    }

    @EveryNonMovingCollector
    void aFreedObjectHoldsNothingAndGoesOnceNothingPointsAtIt(String collector) {
        open(collector);
        long freed = pair(chain(10));
        frame.push(pair(freed));
        toolbox.free(mutator, freed);

        assertThat(collect()).isEqualTo(10 * 32);
        assertThatIllegalArgumentException().isThrownBy(() -> toolbox.free(mutator, freed));
        mutator.store(frame.get(0), 0, 0);
        assertThat(collect()).isEqualTo(16);

        toolbox.allocate(mutator, Layout.REFERENCES, 16);
        assertThat(heap.stats().usedBytes()).isEqualTo(2 * 16);
    }

    @EveryNonMovingCollector
    void freeingIsTheEndOfAnUncollectableObject(String collector) {
        open(collector);
        long kept = toolbox.allocate(mutator, Layout.UNCOLLECTABLE, 64);
        long reused = toolbox.allocate(mutator, Layout.UNCOLLECTABLE, 64);
        long freed = toolbox.allocate(mutator, Layout.UNCOLLECTABLE, 128 * KB);
        mutator.store(kept, 0, chain(3));
        mutator.store(freed, 0, chain(5));
        toolbox.free(mutator, reused);
        toolbox.free(mutator, freed);
        assertThat(toolbox.allocate(mutator, Layout.UNCOLLECTABLE, 64)).isEqualTo(reused);

        assertThat(collect(CycleKind.MINOR) + collect()).isEqualTo(128 * KB + 5 * 32);
        assertThat(heap.stats().liveBytes()).isEqualTo(2 * 64 + 3 * 32);
    }

    @EveryNonMovingCollector
    void misuseIsAnExceptionAndHarmsNothing(String collector) {
        open(Heaps.config(collector, 64 * MB));
        long collected = pair(0);
        long object = chain(4);
        frame.push(object);
        frame.push(pair(0));
        collect();
        toolbox.free(mutator, 0);
        toolbox.free(mutator, frame.get(1));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> toolbox.free(mutator, frame.get(1)))
                .withMessageContaining("already freed");
        for (long wild : new long[] {1, -8, Long.MAX_VALUE, object + 1, object + 8, object + 32 * MB, collected}) {
            List<ThrowingCallable> uses = List.of(
                    () -> toolbox.free(mutator, wild),
                    () -> toolbox.reallocate(mutator, wild, 8),
                    () -> toolbox.link(mutator, wild),
                    () -> toolbox.setFinalizer(mutator, wild, Finalizer.Order.ORDERED, (_, _) -> {}),
                    () -> toolbox.removeFinalizer(mutator, wild),
                    () -> parked(() -> toolbox.trace(wild)));
            uses.forEach(use ->
                    assertThatIllegalArgumentException().isThrownBy(use).withMessageContaining(Long.toHexString(wild)));
        }
        assertThatIllegalArgumentException().isThrownBy(() -> toolbox.reallocate(mutator, object, -1));
        assertThatExceptionOfType(HeapFullException.class)
                .isThrownBy(() -> toolbox.reallocate(mutator, object, Long.MAX_VALUE));
        assertThat(chainLength(mutator, object)).isEqualTo(4);

        mutator.park();
        assertThatIllegalStateException().isThrownBy(() -> toolbox.free(mutator, object));
        toolbox.close();
        assertThatIllegalStateException().isThrownBy(() -> toolbox.free(mutator, object));
        assertThatIllegalStateException().isThrownBy(toolbox::startCollection);
    }

    @EveryNonMovingCollector
    void theSwitchCuresAProgramThatFreesTooEarly(String collector) {
        open(collector, Toolbox.Option.IGNORE_FREE);
        long object = chain(4);
        frame.push(object);
        toolbox.free(mutator, object);
        toolbox.free(mutator, object);

        assertThat(toolbox.allocate(mutator, Layout.REFERENCES, 32)).isNotEqualTo(object);
        assertThat(collect()).isEqualTo(32);
        assertThat(chainLength(mutator, object)).isEqualTo(4);
    }

    @EveryNonMovingCollector
    void reallocationKeepsTheContentAndZeroesTheRest(String collector) {
        open(collector);
        long text = toolbox.allocate(mutator, Layout.POINTER_FREE, 16);
        mutator.writeBytes(text, 0, "0123456789abcdef".getBytes(UTF_8), 0, 16);
        assertThat(toolbox.reallocate(mutator, text, 11)).isEqualTo(text);
        long grown = toolbox.reallocate(mutator, text, MB);

        byte[] content = new byte[13];
        mutator.readBytes(grown, 0, content, 0, 13);
        assertThat(new String(content, UTF_8)).isEqualTo("0123456789a\0\0");
        assertThat(toolbox.allocate(mutator, Layout.POINTER_FREE, 16)).isEqualTo(text);
    }

    @EveryNonMovingCollector
    void anArrayGrowsThroughManyCyclesWithItsPointersAndItsFinalizer(String collector) {
        open(config(collector).withCollectEveryAllocations(10));
        List<Long> finalized = new CopyOnWriteArrayList<>();
        frame.push(toolbox.allocate(mutator, Layout.REFERENCES, 0));
        toolbox.setFinalizer(mutator, frame.get(0), Finalizer.Order.ORDERED, (_, object) -> finalized.add(object));
        for (int length = 1; length <= 200; length++) {
            frame.set(0, toolbox.reallocate(mutator, frame.get(0), 8L * length));
            mutator.store(frame.get(0), length - 1, chain(1 + length % 3));
        }
        collect();

        long array = frame.pop();
        assertThat(IntStream.range(0, 200))
                .allMatch(index -> chainLength(mutator, mutator.load(array, index)) == 1 + (index + 1) % 3);
        collect();
        assertThat(finalized).containsExactly(array);
    }
}
