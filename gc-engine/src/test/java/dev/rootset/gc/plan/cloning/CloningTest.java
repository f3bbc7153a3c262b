package dev.rootset.gc.plan.cloning;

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
import dev.rootset.gc.HeapListener;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.gc.conformance.Heaps;
import dev.rootset.gc.mark.Marking;
import dev.rootset.gc.runtime.Engine;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CloningTest {
    private final List<String> pauses = new CopyOnWriteArrayList<>();
    private final AtomicReference<Runnable> afterSnapshot = new AtomicReference<>(() -> {});

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onePauseAndExactlyWhatWasGarbageThenIsFreed(boolean verifying) {
        try (Heap heap = heap(verifying, Marking.MAX_EXPOSED_ENTRIES);
                Mutator mutator = heap.mutator()) {
            Handle root = heap.newHandle();
            Handle later = heap.newHandle();
            root.set(mutator, mutator.allocate(Layout.REFERENCES, 16));
            mutator.store(root.get(mutator), 0, chain(mutator, 1000));
            mutator.store(root.get(mutator), 1, chain(mutator, 200));
            chain(mutator, 30);
            afterSnapshot.set(() -> {
                try (Mutator other = heap.mutator()) {
                    // Only a rescan of the roots, or the snapshot, could find this chain now.
                    later.set(other, other.load(root.get(other), 0));
                    other.store(root.get(other), 0, 0);
                    other.store(root.get(other), 1, 0);
                    chain(other, 4);
                }
            });

            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo(30 * 32);

            assertThat(pauses).isEqualTo(verifying ? List.of("snapshot", "verify") : List.of("snapshot"));
            assertThat(collect(heap, mutator, CycleKind.FULL).reclaimedBytes()).isEqualTo((200 + 4) * 32);
            assertThat(chainLength(mutator, later.get(mutator))).isEqualTo(1000);
        }
    }

    @Test
    void onlyWrittenPagesWithOldPointersAreCopiedAndTheCopiesAreFreed() {
        try (Engine heap = heap(false, Marking.MAX_EXPOSED_ENTRIES);
                Mutator mutator = heap.mutator()) {
            long pointers = mutator.allocateNow(Layout.REFERENCES, MB);
            long text = mutator.allocateNow(Layout.POINTER_FREE, MB);
            mutator.frame().push(pointers);
            mutator.store(pointers, 0, text);
            AtomicLong duringBytes = new AtomicLong();
            afterSnapshot.set(() -> {
                try (Mutator other = heap.mutator()) {
                    other.store(pointers, 1, 0);
                    other.store(pointers, 2, 0);
                    other.copyWords(text, 0, pointers, 5 * KB - 1, 2);
                    other.store(text, 0, 1);
                    other.store(other.allocate(Layout.REFERENCES, MB), 0, 0);
                    duringBytes.set(heap.pages().takenBytes());
                }
            });

            collect(heap, mutator, CycleKind.FULL);

            assertThat(duringBytes).hasValue(3 * MB + 3 * 8 * KB);
            assertThat(heap.pages().takenBytes()).isEqualTo(3 * MB);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, Marking.MAX_EXPOSED_ENTRIES})
    void aLookupOfGarbageBringsBackItsWholeGraphButAPeekDoesNot(int stackEntries) {
        try (Heap heap = heap(true, stackEntries);
                Mutator mutator = heap.mutator()) {
            WeakTable weak = heap.weakTable();
            Handle tail = heap.newHandle();
            weak.put(mutator, 1, chain(mutator, 100));
            weak.put(mutator, 2, chain(mutator, 7));
            afterSnapshot.set(() -> {
                try (Mutator other = heap.mutator()) {
                    long head = weak.get(other, 1);
                    tail.set(other, other.load(head, 0));
                    other.store(head, 0, 0);
                    weak.peek(other, 2);
                }
            });

            CycleReport report = collect(heap, mutator, CycleKind.FULL);

            assertThat(report.reclaimedBytes()).isEqualTo(7 * 32);
            assertThat(chainLength(mutator, tail.get(mutator))).isEqualTo(99);
        }
    }

    @Test
    void lookupsThatRaceWithTheEndOfMarkingGetAWholeGraphOrNothing() throws Exception {
        try (Heap heap = Heaps.verifying("cloning", 64 * MB)) {
            WeakTable weak = heap.weakTable();
            AtomicBoolean running = new AtomicBoolean(true);
            var cycles = Heaps.inBackground(() -> {
                while (running.get()) {
                    heap.collect(CycleKind.FULL);
                }
                return null;
            });
            long whole = 0;
            try (Mutator mutator = heap.mutator()) {
                Frame frame = mutator.frame();
                for (long key = 1; whole < 2000 || heap.stats().fullCycles() < 30; key++) {
                    weak.put(mutator, key, chain(mutator, 5));
                    long found = weak.get(mutator, Math.max(1, key - key % 97));
                    if (found != WeakTable.ABSENT && found != WeakTable.CONDEMNED) {
                        frame.push(found);
                        mutator.park();
                        mutator.unpark();
                        assertThat(chainLength(mutator, frame.pop())).isEqualTo(5);
                        whole++;
                    }
                }
            } finally {
                running.set(false);
            }
            Heaps.await(cycles);
        }
    }

    /** The listener runs on the cycle thread, so it sees the heap after the snapshot and before any marking. */
    private Engine heap(boolean verifying, int stackEntries) {
        HeapListener listener = new HeapListener() {
            @Override
            public void paused(String phase, long nanos) {
                pauses.add(phase);
                afterSnapshot.getAndSet(() -> {}).run();
            }
        };
        return Engine.create(
                Heaps.config("cloning", 64 * MB).withVerifying(verifying).withListener(listener),
                engine -> new CloningPlan(engine) {
                    @Override
                    protected int maxExposedEntries() {
                        return stackEntries;
                    }
                });
    }

    private static long chain(Mutator mutator, int links) {
        try (Frame frame = mutator.frame()) {
            growChain(mutator, frame, frame.push(0), links, 32);
            return frame.get(0);
        }
    }
}
