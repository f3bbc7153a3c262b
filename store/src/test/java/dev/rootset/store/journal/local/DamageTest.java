package dev.rootset.store.journal.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.Frames;
import dev.rootset.store.file.LogCapture;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.file.SimulatedDisk.Op;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

/** A torn tail is cut off; any other change to the bytes stops recovery. */
class DamageTest {
    private static final Path FIRST_SEGMENT = Ledger.FOLDER.resolve("log-000000000000000001");

    private final SimulatedDisk disk;

    DamageTest() throws IOException {
        disk = Ledger.newDisk();
    }

    @Test
    void everyFlippedByteIsFoundAndNothingIsTouched() throws IOException {
        writeCheckpointAndThreeSegments();
        for (Path path : disk.paths()) {
            int size = disk.bytesOf(path).length;
            int endOfData = path.toString().contains("log-") ? size - Frames.SEAL_BYTES : size;
            for (int offset = 0; offset < size; offset++) {
                SimulatedDisk damaged = disk.afterKill();
                damaged.flip(path, offset, 1 << (offset % 8));
                if (offset < endOfData) {
                    assertStops(damaged, path, offset);
                } else {
                    // A segment's last seal holds no data.
                    assertThat(Ledger.recover(damaged)).containsExactly(1, 2, 3, 4, 5, 6, 7);
                }
            }
        }
    }

    @Test
    void aFlipInTheLastAnsweredRecordIsNoTornTailEvenRightAfterAKill() throws IOException {
        SimulatedDisk killed;
        try (Ledger ledger = Ledger.open(disk)) {
            ledger.add(1, 20);
            killed = disk.afterKill();
        }
        int recordBytes = 8 + Integer.BYTES + 20;
        for (int offset = FileHeader.BYTES; offset < FileHeader.BYTES + recordBytes; offset++) {
            SimulatedDisk damaged = killed.afterKill();
            damaged.flip(FIRST_SEGMENT, offset, 0xff);
            assertStops(damaged, FIRST_SEGMENT, offset);
        }
    }

    @Test
    void aTornTailIsCutOffAndReported() throws IOException {
        CompletableFuture<SimulatedDisk> beforeSync = new CompletableFuture<>();
        try (Ledger ledger = Ledger.open(disk)) {
            ledger.add(1, 20);
        }
        int intactBytes = disk.bytesOf(FIRST_SEGMENT).length;
        try (Ledger ledger = Ledger.open(disk)) {
            disk.watch(op -> {
                if (op == Op.SYNC) {
                    beforeSync.complete(disk.afterKill());
                }
            });
            ledger.add(2, 200_000);
        }
        // The frames after the hole are whole, as when a disk writes out of order.
        SimulatedDisk torn = beforeSync.join();
        try (DiskFile file = torn.openForWriting(FIRST_SEGMENT)) {
            file.write(70_144, new byte[512], 0, 512);
        }

        try (LogCapture log = new LogCapture(LocalJournal.class);
                Ledger ledger = Ledger.open(torn)) {
            assertThat(ledger.numbers()).containsExactly(1);
            assertThat(log.text()).contains("torn tail", FIRST_SEGMENT + " at offset " + intactBytes);
            assertThat(ledger.add(3, 20)).isEmpty();
        }
        assertThat(Ledger.recover(torn)).containsExactly(1, 3);
    }

    @Test
    void roomTakenAheadIsNotReportedAsTorn() throws IOException {
        try (Ledger ledger = Ledger.open(disk);
                LogCapture log = new LogCapture(LocalJournal.class)) {
            ledger.add(1, 20);
            assertThat(Ledger.recover(disk.afterKill())).containsExactly(1);
            assertThat(log.text()).contains("1 log records").doesNotContain("torn");
        }
    }

    @Test
    void aMissingOrShortenedFileStopsRecovery() throws IOException {
        writeCheckpointAndThreeSegments();
        for (Path path : disk.paths().subList(0, 3)) {
            SimulatedDisk missing = disk.afterKill();
            missing.delete(path);
            assertThatThrownBy(() -> Ledger.recover(missing)).hasMessageContaining("missing");

            SimulatedDisk shortened = disk.afterKill();
            try (DiskFile file = shortened.openForWriting(path)) {
                file.truncate(file.sizeBytes() - Frames.SEAL_BYTES - 1);
            }
            assertThatThrownBy(() -> Ledger.recover(shortened)).hasMessageContainingAll(path.toString(), "cut short");
        }
    }

    @Test
    void aSegmentOfANewerFormatIsRefusedByName() throws IOException {
        ByteBuffer header = ByteBuffer.wrap(disk.bytesOf(FIRST_SEGMENT)).putInt(8, FileHeader.FORMAT + 1);
        CRC32C crc = new CRC32C();
        crc.update(header.array(), 0, 28);
        try (DiskFile file = disk.openForWriting(FIRST_SEGMENT)) {
            file.write(0, header.putInt(28, (int) crc.getValue()).array(), 0, FileHeader.BYTES);
        }
        assertThatThrownBy(() -> Ledger.recover(disk))
                .hasMessageContainingAll(FIRST_SEGMENT.toString(), "format " + (FileHeader.FORMAT + 1), "newer");
    }

    private void writeCheckpointAndThreeSegments() throws IOException {
        try (Ledger ledger = Ledger.open(disk, new LocalJournal.Options(true, 100, 1 << 20, new StoreObserver() {}))) {
            ledger.add(1, 10);
            ledger.add(2, 10);
            assertThat(ledger.journal.checkpoint()).isTrue();
            List.of(3, 4, 5, 6, 7).forEach(number -> ledger.add(number, 10));
        }
        assertThat(disk.paths()).hasSize(4);
    }

    private static void assertStops(SimulatedDisk damaged, Path path, int offset) {
        var before = damaged.contents();
        DamagedFileException found = catchThrowableOfType(DamagedFileException.class, () -> Ledger.recover(damaged));
        assertThat(found).as("%s at %d", path, offset).hasMessageContainingAll(path.toString(), "offset");
        assertThat(found.offset()).isBetween(offset - 40L, (long) offset);
        assertThat(damaged.contents()).isEqualTo(before);
        assertThat(damaged.openFiles()).isZero();
    }
}
