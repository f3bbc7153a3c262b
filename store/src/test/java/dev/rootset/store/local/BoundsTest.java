package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SystemDisk;
import dev.rootset.store.journal.local.LocalJournal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Disk and memory follow the live data, and not the history or the size of a record. */
@Tag("slow")
class BoundsTest {
    private static final long ALLOWANCE_BYTES = 256 << 10;
    private static final long ROOM_TAKEN_AHEAD_BYTES = 260 << 10;

    private final SimulatedDisk disk = new SimulatedDisk();

    @TempDir
    Path folder;

    @Test
    void overwritingDoesNotGrowTheFolder() throws IOException {
        overwrite(10_000);
    }

    @Test
    @Tag("soak")
    void overwritingAMillionTimesDoesNotGrowTheFolder() throws IOException {
        overwrite(1_000_000);
    }

    private void overwrite(int times) throws IOException {
        try (LocalStore store = Stores.open(disk, journal(ALLOWANCE_BYTES))) {
            for (int i = 1; i <= times; i++) {
                put(store.heap(DEFAULT_HEAP), "one", value(i));
                if (i % 2_000 == 0) {
                    store.heap(DEFAULT_HEAP).collect(CycleKind.FULL);
                    awaitDiskWithin(0);
                }
            }
        }
        try (LocalStore store = Stores.open(disk)) {
            assertThat(get(store.heap(DEFAULT_HEAP), "one")).isEqualTo(value(times));
        }
    }

    @Test
    void theFolderShrinksWithTheLiveData() throws IOException {
        int rootBytes = 200_000;
        try (LocalStore store = Stores.open(disk, journal(ALLOWANCE_BYTES))) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            for (int i = 0; i < 50; i++) {
                put(heap, "r" + i, "[\"" + "x".repeat(rootBytes) + "\"]");
            }
            Stores.checkpoint(store, DEFAULT_HEAP);
            assertThat(disk.usedBytes()).isGreaterThan(50L * rootBytes);
            for (int live = 49; live >= 0; live--) {
                Requests.delete(heap, "r" + live);
                if (live == 12 || live == 0) {
                    heap.collect(CycleKind.FULL);
                    awaitDiskWithin(3L * live * rootBytes);
                }
            }
        }
    }

    private void awaitDiskWithin(long bytes) {
        await().atMost(Duration.ofMinutes(1))
                .pollDelay(Duration.ZERO)
                .untilAsserted(() ->
                        assertThat(disk.usedBytes()).isLessThan(bytes + 2 * ALLOWANCE_BYTES + ROOM_TAKEN_AHEAD_BYTES));
    }

    @Test
    void replayNeedsNoMoreMemoryThanTheWritesDid() throws IOException {
        replay(20_000, 2L << 20);
    }

    @Test
    @Tag("soak")
    void replayingAMillionOverwritesNeedsNoMoreMemoryThanTheWritesDid() throws IOException {
        replay(1_000_000, 2L << 20);
    }

    private void replay(int overwrites, long limit) throws IOException {
        try (LocalStore store = Stores.open(disk, journal(Long.MAX_VALUE / 2))) {
            store.putHeap("small", null, limit);
            for (int i = 1; i <= overwrites; i++) {
                put(store.heap("small"), "one", value(i));
            }
        }
        assertThat(disk.usedBytes()).isGreaterThan(4 * limit);
        try (LocalStore store = Stores.open(disk, journal(Long.MAX_VALUE / 2))) {
            // The engine gives memory back only once it is idle, so this is still the peak.
            assertThat(store.heap("small").stats().memory().committedBytes()).isLessThan(2 * limit);
            assertThat(get(store.heap("small"), "one")).isEqualTo(value(overwrites));
        }
    }

    @Test
    void aHeapAboveItsLoweredLimitStillRecovers() throws IOException {
        String large = "[\"" + "x".repeat(3 << 20) + "\"]";
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "checkpointed", large);
            Stores.checkpoint(store, DEFAULT_HEAP);
            put(store.heap(DEFAULT_HEAP), "logged", large);
            store.putHeap(DEFAULT_HEAP, null, 1L << 20);
            try (LocalStore next = Stores.open(disk.afterKill())) {
                assertThat(get(next.heap(DEFAULT_HEAP), "checkpointed").equals(large))
                        .isTrue();
                assertThat(get(next.heap(DEFAULT_HEAP), "logged").equals(large)).isTrue();
            }
        }
    }

    @Test
    void aRecordLargerThanTheJavaHeapIsLoggedReplayedAndRestored() throws Exception {
        moveLargeBlob("-Xmx32m", 80L << 20);
    }

    @Test
    @Tag("soak")
    void theLargestBlobIsLoggedReplayedAndRestoredInASmallJavaHeap() throws Exception {
        moveLargeBlob("-Xmx256m", 1L << 30);
    }

    private void moveLargeBlob(String javaHeap, long bytes) throws Exception {
        String output = ChildJvm.run(
                folder.resolve("output"),
                javaHeap,
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:TieredStopAtLevel=1",
                LargeBlob.class.getName(),
                folder.resolve("data").toString(),
                Long.toString(bytes));
        assertThat(output).contains("replayed true", "restored true");
    }

    private static LocalJournal.Options journal(long allowanceBytes) {
        return new LocalJournal.Options(false, 1 << 20, allowanceBytes, Stores.OPTIONS.observer());
    }

    private static String value(int number) {
        return "{\"n\":" + number + ",\"text\":\"" + "x".repeat(400) + "\"}";
    }

    static final class LargeBlob {
        private LargeBlob() {}

        static void main(String[] arguments) throws IOException {
            long bytes = Long.parseLong(arguments[1]);
            var config = new LocalStore.Config(
                    Path.of(arguments[0]), Durability.FSYNC, "generational", 2 * bytes, 0, Stores.OPTIONS);
            CheckedInputStream upload = new CheckedInputStream(noise(bytes), new CRC32());
            String id;
            try (LocalStore store =
                    Stores.ready(LocalStore.open(config, new SystemDisk(), journal(Long.MAX_VALUE / 2)))) {
                id = store.heap(DEFAULT_HEAP)
                        .write(new Write.CreateBlob(upload, null))
                        .id();
            }
            long written = upload.getChecksum().getValue();
            try (LocalStore store =
                            Stores.ready(LocalStore.open(config, new SystemDisk(), journal(Long.MAX_VALUE / 2)));
                    InputStream backup = store.backup(DEFAULT_HEAP)) {
                System.out.println("replayed " + (checksum(store.heap(DEFAULT_HEAP), id) == written));
                store.restore("copy", null, null, backup);
                System.out.println("restored " + (checksum(store.heap("copy"), id) == written));
            }
        }

        private static long checksum(StoredHeap heap, String blob) throws IOException {
            CheckedOutputStream out = new CheckedOutputStream(OutputStream.nullOutputStream(), new CRC32());
            try (Reading reading = heap.readBlob(blob)) {
                reading.writeTo(out);
            }
            return out.getChecksum().getValue();
        }

        private static InputStream noise(long bytes) {
            byte[] period = new byte[1_000_003];
            new Random(1).nextBytes(period);
            return new SequenceInputStream(Collections.enumeration(LongStream.iterate(
                            bytes, left -> left > 0, left -> left - period.length)
                    .mapToObj(left -> new ByteArrayInputStream(period, 0, (int) Math.min(left, period.length)))
                    .toList()));
        }
    }
}
