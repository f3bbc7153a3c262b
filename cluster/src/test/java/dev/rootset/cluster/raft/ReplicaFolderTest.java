package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.RecordWriter;
import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a start makes of the files that a crash or a bad disk has left. */
class ReplicaFolderTest {
    private static final UUID GROUP = UUID.randomUUID();

    @TempDir
    Path node;

    private ReplicaFolders folders;
    private ReplicaFolder folder;

    @BeforeEach
    void begin() throws IOException {
        folders = new ReplicaFolders(new SystemDisk(), node);
        folder = folders.folderOf(GROUP);
        folders.begin(GROUP, new Admission(1, -1));
        folders.recover(GROUP);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            -1 | 0-4 5-9 10-      | 0-4 5-9 10-
             7 | 5-9 10-          | 5-9 10-
            20 | 0-4 5-           |
            20 | 0-4 5-9 21-24 25-| 21-24 25-
            20 | 5- 21-           | 21-
             9 | !0-4 5-9 10-     | 5-9 10-
            """)
    void segmentsThatTheSnapshotMakesNeedlessGo(int snapshot, String segments, String kept) throws IOException {
        write(snapshot, segments);
        folders.recover(GROUP);
        assertThat(segmentNames()).isEqualTo(kept == null ? "" : kept);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            -1 | 5-9 10-      | the entries before it
             3 | 0-4 10-      | the entries before it
             3 | !0-4 5-9 10- | fails its check
             3 | 0-4 !5-      | fails its check
            """)
    void aLogThatLacksWhatTheSnapshotLacksIsDamagedAndLeftAlone(int snapshot, String segments, String fault)
            throws IOException {
        write(snapshot, segments);
        assertDamaged(fault);
        assertThat(segmentNames()).isEqualTo(segments.replace("!", ""));
    }

    @Test
    void aLostFolderIsNotTakenForANewOne() throws IOException {
        ReplicaFolder.deleteTree(folder.root());
        assertThat(folders.hasBegun(GROUP)).isTrue();
        assertDamaged("is missing");
        folders.forget(GROUP);
        assertThat(folders.hasBegun(GROUP)).isFalse();
    }

    @Test
    void aTermOlderThanTheLogsIsDamage() throws IOException {
        write(-1, "0-");
        Files.writeString(folder.log().resolve("raft-meta"), "term=0\n");
        assertDamaged("older than the log's");
    }

    @ParameterizedTest
    @CsvSource({"7, 0-4 5-", "8, ''"})
    void aJoinStartsAgainUnlessItHadPassedItsAdmission(long admittedAt, String kept) throws IOException {
        folders.begin(GROUP, new Admission(3, admittedAt));
        folders.recover(GROUP);
        write(-1, "0-4 5-");
        folders.recover(GROUP);
        assertThat(segmentNames()).isEqualTo(kept);
        assertThat(folder.log().resolve("raft-meta")).content().contains("term=3");
    }

    private void assertDamaged(String fault) {
        assertThatExceptionOfType(DamagedFileException.class)
                .isThrownBy(() -> folders.recover(GROUP))
                .withMessageContaining(fault);
    }

    /** A segment is FIRST-LAST, or FIRST- for an open one of three entries. One that begins with ! has a bit flipped. */
    private void write(int snapshot, String segments) throws IOException {
        if (snapshot >= 0) {
            try (AtomicFile file = new AtomicFile(folder.disk(), folder.snapshots(), "snapshot.1_" + snapshot)) {
                RecordWriter state = CheckpointFile.begin(file, new HeapSettings("it", "generational", 1 << 20), 2, 0);
                state.write(1);
                state.endRecord();
                file.publish();
            }
        }
        for (String segment : segments.split(" ", -1)) {
            String[] ends = segment.replace("!", "").split("-", -1);
            long first = Long.parseLong(ends[0]);
            long last = ends[1].isEmpty() ? first + 2 : Long.parseLong(ends[1]);
            Path path =
                    folder.log().resolve(ends[1].isEmpty() ? "log_inprogress_" + first : "log_" + first + "-" + last);
            try (var out = new SegmentedRaftLogOutputStream(
                    path.toFile(), false, 1 << 20, 4096, ByteBuffer.allocateDirect(4096))) {
                for (long index = first; index <= last; index++) {
                    out.write(SegmentTest.entry(index, "content"));
                }
            }
            if (segment.startsWith("!")) {
                byte[] bytes = Files.readAllBytes(path);
                bytes[20] ^= 1;
                Files.write(path, bytes);
            }
        }
    }

    private String segmentNames() throws IOException {
        return Segment.list(folder.disk(), folder.log()).stream()
                .map(segment -> segment.firstIndex() + "-" + (segment.isOpen() ? "" : segment.lastIndex()))
                .collect(Collectors.joining(" "));
    }
}
