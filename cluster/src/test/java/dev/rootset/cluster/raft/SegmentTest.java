package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogOutputStream;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A segment as a killed process leaves it, written and read by Ratis: a full entry, a small one, and padding. */
class TornTailTest {
    @TempDir
    Path folder;

    private Path file;
    private byte[] segment;

    @BeforeEach
    void write() throws IOException {
        file = folder.resolve("log_inprogress_0");
        try (var out = new SegmentedRaftLogOutputStream(
                file.toFile(), false, 4 << 20, 1 << 20, ByteBuffer.allocateDirect(1 << 20))) {
            out.write(entry(0, LogFormat.ENTRY_BYTES));
            out.write(entry(1, 5_000));
            out.flush();
            segment = Files.readAllBytes(file);
        }
    }

    @Test
    void aWholeSegmentIsKeptAndRatisReadsPastItsLargestEntry() throws IOException {
        assertThat(TornTail.soundBytes(segment)).isEqualTo(segment.length);
        assertThat(entriesAfterMending()).isEqualTo(2);
    }

    @Test
    void aTornEntryIsCut() throws IOException {
        Arrays.fill(segment, LogFormat.ENTRY_BYTES + 2048, segment.length, (byte) 0);
        Files.write(file, segment);
        assertThatIOException().as("Ratis alone").isThrownBy(this::entries);
        assertThat(entriesAfterMending()).isEqualTo(1);
    }

    @Test
    void aDamagedEntryIsNotTakenForATornOne() {
        segment[LogFormat.ENTRY_BYTES + 2048] ^= 1;
        assertThatIOException().isThrownBy(this::entriesAfterMending);
    }

    private int entriesAfterMending() throws IOException {
        Files.write(file, segment);
        TornTail.cut(new SystemDisk(), folder);
        return entries();
    }

    private int entries() throws IOException {
        return LogSegment.readSegmentFile(
                file.toFile(),
                LogSegmentPath.matchLogSegment(file).getStartEnd(),
                RaftConfig.APPEND_BYTES,
                CorruptionPolicy.EXCEPTION,
                null,
                null);
    }

    private static LogEntryProto entry(long index, int bytes) {
        return LogEntryProto.newBuilder()
                .setTerm(1)
                .setIndex(index)
                .setStateMachineLogEntry(
                        StateMachineLogEntryProto.newBuilder().setLogData(ByteString.copyFromUtf8("x".repeat(bytes))))
                .build();
    }
}
