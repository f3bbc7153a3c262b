package dev.rootset.gc.toolbox;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.toolbox.BackTrace.Holder;
import dev.rootset.gc.toolbox.BackTrace.Root;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class DebuggingTest extends ToolboxFixture {
    @EveryNonMovingCollector
    void leaksAreTheUnreachableAndUnfreedBySite(String collector) {
        open(collector, Toolbox.Option.FIND_LEAKS);
        for (int round = 0; round < 10; round++) {
            toolbox.free(mutator, small());
            frame.push(small());
            small();
        }
        collect(CycleKind.MINOR);
        large();

        assertThat(parked(toolbox::findLeaks))
                .extracting(leak -> leak.site().getMethodName(), Leak::objects, Leak::bytes)
                .containsExactly(tuple("large", 1L, 100_000L), tuple("small", 10L, 130L));
        assertThat(parked(toolbox::findLeaks)).isEmpty();
        assertThatIllegalStateException()
                .isThrownBy(() -> toolbox.checkGuards(mutator))
                .withMessageContaining("DEBUG");
    }

    @EveryNonMovingCollector
    void oneByteTooManyIsFoundByACheckByFreeAndAtCollection(String collector) {
        open(collector, Toolbox.Option.DEBUG);
        long object = small();
        mutator.writeBytes(object, 0, new byte[13], 0, 13);
        assertThat(toolbox.checkGuards(mutator)).isEmpty();
        mutator.writeBytes(object, 0, new byte[14], 0, 14);

        List<Overwrite> found = toolbox.checkGuards(mutator);

        assertThat(found)
                .extracting(
                        Overwrite::object, Overwrite::offset, it -> it.site().getMethodName())
                .containsExactly(tuple(object, 13L, "small"));
        assertThatIllegalStateException()
                .isThrownBy(() -> toolbox.free(mutator, object))
                .withMessageContainingAll("byte 13 of the 13-byte object", "DebuggingTest.small");
        assertThatIllegalStateException().isThrownBy(() -> toolbox.reallocate(mutator, object, 100));
        collect();
        assertThat(toolbox.checkGuards(mutator)).isEqualTo(found);
        assertThat(toolbox.checkGuards(mutator)).isEmpty();
    }

    @EveryNonMovingCollector
    void guardsAreNoPointersAndStayBehindWhenAnObjectIsResized(String collector) {
        open(collector, Toolbox.Option.DEBUG);
        long small = toolbox.allocate(mutator, Layout.REFERENCES, 12);
        mutator.store(small, 1, pair(0));
        long grown = toolbox.reallocate(mutator, small, 80 * KB);
        frame.push(grown);
        assertThat(toolbox.allocate(mutator, Layout.REFERENCES, 12)).isNotEqualTo(small);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> toolbox.free(mutator, small))
                .withMessageContainingAll("already freed", "DebuggingTest.guardsAreNoPointers");

        assertThat(collect()).isEqualTo(2 * 32);

        assertThat(mutator.load(grown, 2)).isZero();
        assertThat(toolbox.checkGuards(mutator)).isEmpty();
        mutator.store(grown, 10 * KB, 0);
        assertThat(toolbox.checkGuards(mutator)).extracting(Overwrite::offset).containsExactly(80 * KB);
    }

    @EveryNonMovingCollector
    void aTraceIsAShortestPathBackToARoot(String collector) {
        open(collector, Toolbox.Option.DEBUG);
        long target = pair(0);
        long near = pair(target);
        long top = toolbox.allocate(mutator, Layout.CONSERVATIVE, 64);
        mutator.store(top, 0, pair(pair(target)));
        mutator.store(top, 5, near + 8);
        mutator.store(target, 0, top);
        frame.push(top);

        BackTrace trace = parked(() -> toolbox.trace(target)).orElseThrow();

        assertThat(trace.root()).isEqualTo(Root.FRAME);
        assertThat(trace.holders())
                .extracting(Holder::object, Holder::index, it -> it.site().map(StackTraceElement::getFileName))
                .containsExactly(tuple(near, 0L, Optional.empty()), tuple(top, 5L, Optional.of("DebuggingTest.java")));
        frame.pop();
        assertThat(parked(() -> toolbox.trace(target))).isEmpty();
    }

    @EveryNonMovingCollector
    void aTraceNamesEachKindOfRoot(String collector) {
        open(collector);
        long[] objects = {pair(0), pair(0), pair(0), pair(0)};
        heap.newHandle().set(mutator, objects[0]);
        toolbox.addRoots(LongBuffer.wrap(objects, 1, 1));
        mutator.store(mutator.allocate(Layout.UNCOLLECTABLE, 16), 0, objects[2]);
        heap.weakTable().holdBelow(2);
        heap.weakTable().put(mutator, 1, objects[3]);
        mutator.park();

        assertThat(Arrays.stream(objects)
                        .mapToObj(object -> toolbox.trace(object).orElseThrow().root()))
                .containsExactly(Root.HANDLE, Root.ROOT_RANGE, Root.UNCOLLECTABLE, Root.HELD_KEY);
    }

    @EveryNonMovingCollector
    void theLogAndTheTableAgreeWithTheCallersListener(String collector) {
        List<Long> pauses = new CopyOnWriteArrayList<>();
        List<String> lines = new CopyOnWriteArrayList<>();
        open(config(collector).withListener(new HeapListener() {
            @Override
            public void paused(String phase, long nanos) {
                pauses.add(nanos);
            }
        }));
        toolbox.logTo(lines::add);
        toolbox.addRoots(LongBuffer.allocate(255));
        frame.push(chain(320));
        chain(96);
        collect();

        long committed = heap.stats().committedBytes();
        long total = pauses.stream().mapToLong(Long::longValue).sum();
        assertThat(toolbox.info())
                .isEqualTo(
                        new HeapInfo(collector, committed, 10 * KB, 2 * KB, 3 * KB, Collections.max(pauses), total, 1));
        assertThat(toolbox.info().toString().lines().toList())
                .satisfiesExactly(
                        header -> assertThat(header).startsWith("Collector"),
                        row -> assertThat(row)
                                .matches(collector + " +" + committed / KB + " +10 +2 +3 +[\\d.]+ +[\\d.]+ +1"));
        assertThat(lines)
                .singleElement()
                .asString()
                .matches("gc 1 full: freed 3 KB, live 10 KB, heap \\d+ KB, paused [\\d.]+ ms of [\\d.]+ ms");
    }

    @Test
    void exactlyTheCollectorsThatRefuseAmbiguousPointersAreRefused() {
        for (String collector : Heap.collectors()) {
            try (Heap plain = Heaps.plain(collector, MB);
                    Mutator own = plain.mutator()) {
                if (catchThrowable(() -> own.allocate(Layout.CONSERVATIVE, 16)) != null) {
                    assertThatIllegalArgumentException()
                            .isThrownBy(() -> Toolbox.create(config(collector)))
                            .withMessageContaining('"' + collector + "\" moves them");
                } else {
                    Toolbox.create(config(collector)).close();
                }
            }
        }
    }

    private long small() {
        return toolbox.allocate(mutator, Layout.POINTER_FREE, 13);
    }

    private long large() {
        return toolbox.allocate(mutator, Layout.CONSERVATIVE, 100_000);
    }
}
