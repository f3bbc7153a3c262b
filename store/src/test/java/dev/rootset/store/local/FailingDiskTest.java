package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.put;
import static dev.rootset.store.local.Requests.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SimulatedDisk.Loss;
import dev.rootset.store.file.SimulatedDisk.Op;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Full, failing and damaged disks beneath a whole store. */
class FailingDiskTest {
    private final SimulatedDisk disk = new SimulatedDisk();

    @Test
    void aFullDiskRefusesWritesWhileReadsGoOnAndWritesResumeWithRoom() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            put(heap, "kept", "[1]");
            disk.leaveFree(0);
            String large = "[\"" + "x".repeat(400_000) + "\"]";
            assertThat(refused(ErrorCode.UNAVAILABLE, () -> put(heap, "kept", large)))
                    .contains("No space left");
            assertThat(get(heap, "kept")).isEqualTo("[1]");
            assertThat(rootsAfterPowerLoss()).containsExactly("kept=[1]");

            disk.leaveFree(Long.MAX_VALUE);
            putOnceItWorks(heap, "later", "[2]");
            assertThat(rootsAfterPowerLoss()).containsExactly("kept=[1]", "later=[2]");
        }
    }

    @Test
    void aFailedSyncLeavesTheOutcomeUnknownAndIsNeverShown() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            put(heap, "kept", "[1]");
            // Only the sync of this very record fails, although that of the last seal may come first.
            disk.watch(op -> {
                if (op == Op.SYNC && disk.contents().toString().contains("7e".repeat(50))) {
                    throw new IOException("Input/output error");
                }
            });
            refused(ErrorCode.OUTCOME_UNKNOWN, () -> put(heap, "kept", "[\"" + "~".repeat(50) + "\"]"));
            assertThat(get(heap, "kept")).isEqualTo("[1]");

            putOnceItWorks(heap, "later", "[2]");
            assertThat(rootsAfterPowerLoss()).containsExactly("kept=[1]", "later=[2]");
        }
    }

    @Test
    void garbageWhoseDeathCouldNotBeLoggedDiesOnceTheDiskIsBack() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            put(heap, "kept", "[1]");
            String id = put(heap, "garbage", "[[2]]").id();
            Requests.delete(heap, "garbage");
            failEvery(Op.WRITE);
            assertThatThrownBy(() -> put(heap, "refused", "3")).hasMessageContaining("Input/output error");
            try {
                heap.collect(CycleKind.FULL);
            } catch (StoreException e) {
                assertThat(e.code()).isEqualTo(ErrorCode.UNAVAILABLE);
            }
            assertThat(get(heap, "kept")).isEqualTo("[1]");

            disk.watch(_ -> {});
            putOnceItWorks(heap, "later", "4");
            heap.collect(CycleKind.FULL);
            refused(ErrorCode.COLLECTED, () -> Requests.getObject(heap, id));
            try (LocalStore next = Stores.open(disk.afterPowerLoss(Loss.ALL, new Random(1)))) {
                refused(ErrorCode.COLLECTED, () -> Requests.getObject(next.heap(DEFAULT_HEAP), id));
            }
        }
    }

    @Test
    void aStoreOpensOnAFullDiskAndServesReads() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "kept", "[1]");
        }
        disk.leaveFree(0);
        try (LocalStore store = Stores.open(disk)) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            assertThat(get(heap, "kept")).isEqualTo("[1]");
            assertThat(refused(ErrorCode.UNAVAILABLE, () -> put(heap, "a", "1")))
                    .contains("No space left");
            refused(ErrorCode.UNAVAILABLE, () -> store.putHeap("other", null, null));
            refused(ErrorCode.UNAVAILABLE, () -> store.putHeap(DEFAULT_HEAP, null, 2L << 20));
            assertThat(store.heaps()).containsExactly(new HeapSettings(DEFAULT_HEAP, "generational", Stores.LIMIT));

            disk.leaveFree(Long.MAX_VALUE);
            putOnceItWorks(heap, "a", "1");
            assertThat(store.putHeap("other", null, null)).isTrue();
        }
    }

    @Test
    void aHeapWhoseCreationFailedAtAnyCallCanBeCreatedAgain() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            Thread creator = Thread.currentThread();
            AtomicInteger callsLeft = new AtomicInteger();
            disk.watch(_ -> {
                if (Thread.currentThread().equals(creator) && callsLeft.getAndDecrement() == 0) {
                    throw new IOException("Input/output error");
                }
            });
            for (int failing = 0; callsLeft.get() <= 0; failing++) {
                callsLeft.set(failing);
                try {
                    store.putHeap("a", null, null);
                } catch (StoreException e) {
                    refused(ErrorCode.NO_SUCH_HEAP, () -> store.heap("a"));
                    boolean onDisk = disk.isFolder(Stores.SIMULATED.resolve("heaps/a"));
                    assertThat(e.code()).isEqualTo(onDisk ? ErrorCode.OUTCOME_UNKNOWN : ErrorCode.UNAVAILABLE);
                    assertThat(store.putHeap("a", null, null)).isTrue();
                }
                int left = callsLeft.getAndSet(-1);
                putOnceItWorks(store.heap("a"), "r", "1");
                store.dropHeap("a");
                callsLeft.set(left);
            }
            callsLeft.set(-1);
            assertThat(disk.list(Stores.SIMULATED.resolve("heaps"))).containsExactly(DEFAULT_HEAP);
        }
    }

    @Test
    void aFlippedByteInAnyFileStopsThatHeapAloneAndDeletesNothing() throws IOException {
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "fine", "[1]");
            store.putHeap("hurt", null, null);
            Sampler.fill(store.heap("hurt"), "a-");
            Stores.checkpoint(store, "hurt");
            Sampler.fill(store.heap("hurt"), "b-");
        }
        Path folder = Stores.SIMULATED.resolve("heaps/hurt");
        assertThat(disk.list(folder)).hasSize(3);
        for (String name : disk.list(folder)) {
            Path file = folder.resolve(name);
            int size = disk.bytesOf(file).length;
            for (int offset : new int[] {9, size / 2, size - 17}) {
                SimulatedDisk damaged = disk.afterKill();
                damaged.flip(file, offset, 1);
                Map<Path, String> files = damaged.contents();
                files.keySet().removeIf(path -> !path.startsWith(folder));
                try (LocalStore store = Stores.open(damaged)) {
                    assertThat(refused(ErrorCode.UNAVAILABLE, () -> store.heap("hurt")))
                            .contains(file + " is damaged at offset");
                    refused(ErrorCode.UNAVAILABLE, () -> store.putHeap("hurt", null, null));
                    assertThat(store.heaps()).hasSize(2);
                    put(store.heap(DEFAULT_HEAP), "more", "[2]");
                    assertThat(get(store.heap(DEFAULT_HEAP), "fine")).isEqualTo("[1]");
                    assertThat(damaged.contents().entrySet().containsAll(files.entrySet()))
                            .isTrue();

                    store.dropHeap("hurt");
                    assertThat(damaged.isFolder(folder)).isFalse();
                }
            }
        }
    }

    private void failEvery(Op failing) {
        disk.watch(op -> {
            if (op == failing) {
                throw new IOException("Input/output error");
            }
        });
    }

    private static void putOnceItWorks(StoredHeap heap, String root, String json) {
        await().atMost(Duration.ofMinutes(1))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .ignoreExceptionsMatching(
                        e -> e instanceof StoreException refusal && refusal.code() == ErrorCode.UNAVAILABLE)
                .untilAsserted(() -> put(heap, root, json));
    }

    private List<String> rootsAfterPowerLoss() throws IOException {
        try (LocalStore store = Stores.open(disk.afterPowerLoss(Loss.SOME, new Random(1)))) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            return heap.roots("", null, 10).items().stream()
                    .map(root -> root.name() + "=" + get(heap, root.name()))
                    .toList();
        }
    }
}
