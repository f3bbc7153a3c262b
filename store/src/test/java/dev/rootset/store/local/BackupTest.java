package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.backup;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.getObject;
import static dev.rootset.store.local.Requests.put;
import static dev.rootset.store.local.Requests.refused;
import static dev.rootset.store.local.Requests.restore;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Heap;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.SimulatedDisk;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupTest {
    private final SimulatedDisk disk = new SimulatedDisk();
    private final LocalStore store;
    private final StoredHeap heap;

    BackupTest() throws IOException {
        store = Stores.open(disk);
        heap = store.heap(DEFAULT_HEAP);
    }

    @AfterEach
    void close() {
        store.close();
        assertThat(disk.openFiles()).isZero();
    }

    @Test
    void aBackupRestoresUnderEveryCollectorWithTheSameIdsAndIsDurableAtOnce() throws IOException {
        Sampler.fill(heap, "");
        String contents = Sampler.describeContents(heap);
        byte[] backup = backup(store, DEFAULT_HEAP);
        for (String collector : Heap.collectors()) {
            store.restore(collector, collector, null, new ByteArrayInputStream(backup));
            assertThat(store.heap(collector).settings())
                    .isEqualTo(new HeapSettings(collector, collector, Stores.LIMIT));
            assertThat(Sampler.describeContents(store.heap(collector))).isEqualTo(contents);
            assertThat(put(store.heap(collector), "text", get(heap, "text")).revision())
                    .isGreaterThan(heap.stats().revision());
        }
        try (LocalStore next = Stores.open(disk.afterPowerLoss(SimulatedDisk.Loss.ALL, new Random(1)))) {
            for (String collector : Heap.collectors()) {
                assertThat(Sampler.describeContents(next.heap(collector))).isEqualTo(contents);
            }
        }
    }

    @Test
    void aStoreWithoutDurabilityBacksUpAndRestores(@TempDir Path folder) throws IOException {
        Sampler.fill(heap, "");
        try (LocalStore memory = Stores.open(Stores.config(folder, Durability.NONE))) {
            restore(memory, "copy", backup(store, DEFAULT_HEAP));
            Sampler.fill(memory.heap("copy"), "more-");
            restore(store, "back", backup(memory, "copy"));
            assertThat(Sampler.describeContents(store.heap("back")))
                    .isEqualTo(Sampler.describeContents(memory.heap("copy")));
        }
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void anIdIssuedAfterABackupNeverNamesAnythingInTheRestoredHeap() throws IOException {
        put(heap, "before", "[1]");
        byte[] backup = backup(store, DEFAULT_HEAP);
        String later = put(heap, "after", "[2]").id();

        restore(store, "copy", backup);
        for (int i = 0; i < 20; i++) {
            assertThat(put(store.heap("copy"), "new" + i, "[3]").id()).isNotEqualTo(later);
        }
        refused(ErrorCode.NO_SUCH_OBJECT, () -> getObject(store.heap("copy"), later));
        try (LocalStore next = Stores.open(disk.afterKill())) {
            put(next.heap("copy"), "newer", "[4]");
            refused(ErrorCode.NO_SUCH_OBJECT, () -> getObject(next.heap("copy"), later));
        }
    }

    @Test
    void aCutOrDamagedBackupIsRefusedAndLeavesNothing() throws IOException {
        Sampler.fill(heap, "");
        byte[] backup = backup(store, DEFAULT_HEAP);
        List<Path> files = disk.paths();
        IntStream headerAndSettings = IntStream.range(0, 80);
        IntStream state = IntStream.iterate(backup.length - 1, offset -> offset > 0, offset -> offset - 4_099);
        for (int offset : IntStream.concat(headerAndSettings, state).toArray()) {
            byte[] cut = Arrays.copyOf(backup, offset);
            assertThat(refused(ErrorCode.BAD_BACKUP, () -> restore(store, "copy", cut)))
                    .contains("cut short");
            byte[] flipped = backup.clone();
            flipped[offset] ^= 4;
            assertThat(refused(ErrorCode.BAD_BACKUP, () -> restore(store, "copy", flipped)))
                    .contains("offset");
        }
        refused(ErrorCode.BAD_BACKUP, () -> restore(store, "copy", Arrays.copyOf(backup, backup.length + 1)));
        assertThat(refused(ErrorCode.BAD_BACKUP, () -> restore(store, "copy", "{\"a\":1}".getBytes(UTF_8))))
                .contains("does not begin as a Rootset backup");

        assertThat(store.heaps()).hasSize(1);
        assertThat(disk.paths()).isEqualTo(files);
        assertThat(disk.list(Stores.SIMULATED.resolve("heaps"))).containsExactly(DEFAULT_HEAP);
        restore(store, "copy", backup);
    }

    @Test
    void aRestoreIsRefusedByATakenNameASmallLimitOrAFullDisk() throws IOException {
        put(heap, "large", '"' + "x".repeat(3 << 20) + '"');
        byte[] backup = backup(store, DEFAULT_HEAP);

        refused(ErrorCode.HEAP_EXISTS, () -> restore(store, DEFAULT_HEAP, backup));
        refused(ErrorCode.HEAP_FULL, () -> store.restore("copy", null, 1L << 20, new ByteArrayInputStream(backup)));
        disk.leaveFree(1 << 20);
        assertThat(refused(ErrorCode.UNAVAILABLE, () -> restore(store, "copy", backup)))
                .contains("No space left");
        assertThat(disk.list(Stores.SIMULATED.resolve("heaps"))).containsExactly(DEFAULT_HEAP);
    }

    @Test
    void anUploadHoldsItsNameButHoldsUpNobody() {
        Sampler.fill(heap, "");
        byte[] backup = backup(store, DEFAULT_HEAP);
        InputStream pause = new InputStream() {
            @Override
            public int read() {
                return -1;
            }

            @Override
            public int read(byte[] bytes, int from, int length) {
                refused(ErrorCode.HEAP_EXISTS, () -> store.putHeap("copy", null, null));
                refused(ErrorCode.NO_SUCH_HEAP, () -> store.heap("copy"));
                assertThat(CompletableFuture.supplyAsync(() -> store.putHeap("other", null, null))
                                .join())
                        .isTrue();
                return -1;
            }
        };
        InputStream rest = new ByteArrayInputStream(backup, 70_000, backup.length);
        store.restore(
                "copy",
                null,
                null,
                new SequenceInputStream(
                        new ByteArrayInputStream(backup, 0, 70_000), new SequenceInputStream(pause, rest)));
        assertThat(store.heaps()).extracting(HeapSettings::name).containsExactly("copy", DEFAULT_HEAP, "other");
    }

    @Test
    void anUnreadBackupHoldsUpNoCollectionAndKeepsItsMoment() throws IOException {
        put(heap, "r", "[[1]]");
        try (InputStream backup = store.backup(DEFAULT_HEAP)) {
            String id = put(heap, "r", "[2]").id();
            put(heap, "r", "3");
            heap.collect(CycleKind.FULL);
            refused(ErrorCode.COLLECTED, () -> getObject(heap, id));
            Stores.checkpoint(store, DEFAULT_HEAP);
            store.restore("copy", null, null, backup);
        }
        assertThat(get(store.heap("copy"), "r")).isEqualTo("[[1]]");
    }
}
