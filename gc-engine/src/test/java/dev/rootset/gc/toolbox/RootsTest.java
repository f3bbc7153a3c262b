package dev.rootset.gc.toolbox;

import static dev.rootset.gc.conformance.Heaps.KB;
import static dev.rootset.gc.conformance.Heaps.MB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import java.lang.foreign.Arena;
import java.nio.LongBuffer;

class RootsTest extends ToolboxFixture {
    @EveryNonMovingCollector
    void onlyAPointerNearItsStartKeepsSuchALargeObject(String collector) {
        open(collector);
        long holder = mutator.allocate(Layout.CONSERVATIVE, 32);
        frame.push(holder);
        long near = toolbox.allocateHeldNearStart(mutator, Layout.REFERENCES, MB);
        mutator.store(holder, 0, near + 8 * KB - 1);
        mutator.store(near, MB / 8 - 1, chain(10));
        long far = toolbox.allocateHeldNearStart(mutator, Layout.POINTER_FREE, 2 * MB);
        mutator.store(holder, 1, far + 8 * KB);
        frame.push(far + MB);
        assertThat(collect()).isEqualTo(2 * MB);

        frame.set(1, toolbox.reallocate(mutator, near, 3 * MB) + 2 * MB);
        mutator.store(holder, 0, toolbox.allocate(mutator, Layout.REFERENCES, MB) + MB - 1);
        mutator.store(holder, 1, 0);
        collect();
        assertThat(heap.stats().liveBytes()).isEqualTo(32 + MB);
    }

    @EveryNonMovingCollector
    void aRangeIsARootFromPositionToLimitUntilClosed(String collector) {
        open(collector);
        long[] words = {chain(1), chain(2) + 8, chain(4)};
        RootRange range = toolbox.addRoots(LongBuffer.wrap(words, 1, 1));
        assertThat(collect()).isEqualTo(5 * 32);

        words[1] = chain(8);
        assertThat(collect(CycleKind.MINOR) + collect()).isEqualTo(2 * 32);
        range.close();
        assertThat(collect()).isEqualTo(8 * 32);
    }

    @EveryNonMovingCollector
    void nativeMemoryIsARootUntilItsArenaCloses(String collector) {
        open(collector);
        try (Arena shared = Arena.ofShared();
                Arena confined = Arena.ofConfined()) {
            LongBuffer words = shared.allocate(64).asByteBuffer().asLongBuffer();
            toolbox.addRoots(words);
            words.put(7, chain(3));
            assertThat(collect()).isZero();
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> toolbox.addRoots(
                            confined.allocate(64).asByteBuffer().asLongBuffer()))
                    .withMessageContaining("shared");
        }
        assertThat(collect()).isEqualTo(3 * 32);
    }

    @EveryNonMovingCollector
    void aLinkDisappearsWithItsObjectAndNeverLeadsToTheNextTenant(String collector) {
        open(collector);
        frame.push(pair(0));
        Link kept = toolbox.link(mutator, frame.get(0));
        Link dropped = toolbox.link(mutator, pair(0));
        long freed = pair(0);
        Link cut = toolbox.link(mutator, freed);
        toolbox.free(mutator, freed);
        frame.push(toolbox.allocate(mutator, Layout.REFERENCES, 16));
        assertThat(frame.get(1)).isEqualTo(freed);

        assertThat(collect(CycleKind.MINOR)).isEqualTo(16);

        pair(0);
        assertThat(kept.get(mutator)).isEqualTo(frame.get(0));
        assertThat(dropped.get(mutator)).isZero();
        assertThat(cut.get(mutator)).isZero();
    }

    @EveryNonMovingCollector
    void nothingCondemnedIsHandedOutWhileTheReaperThinks(String collector) {
        open(collector);
        long object = pair(0);
        Link link = toolbox.link(mutator, object);
        heap.weakTable().put(mutator, 1, object);
        long freed = pair(0);
        toolbox.free(mutator, freed);
        long[] seen = new long[2];
        heap.weakTable().setReaper(_ -> {
            try (Mutator own = heap.mutator()) {
                seen[0] = link.get(own);
                seen[1] = toolbox.allocate(own, Layout.REFERENCES, 16);
            }
            return true;
        });

        assertThat(collect()).isEqualTo(2 * 16);

        assertThat(seen[0]).isZero();
        assertThat(seen[1]).isNotIn(0L, freed);
    }
}
