package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogOutputStream;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.CodedOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A segment as a killed process leaves it, written by Ratis: a full entry, a small one, one of zeros, and padding. */
class SegmentTest {
    private static final int IN_SECOND_ENTRY = Math.ceilDiv(LogFormat.ENTRY_BYTES + 2048, 512) * 512;

    @TempDir
    Path folder;

    private Path file;
    private byte[] bytes;

    @BeforeEach
    void write() throws IOException {
        file = folder.resolve("log_inprogress_0");
        try (var out = new SegmentedRaftLogOutputStream(
                file.toFile(), false, 4 << 20, 1 << 20, ByteBuffer.allocateDirect(1 << 20))) {
            out.write(entry(0, "x".repeat(LogFormat.ENTRY_BYTES)));
            out.write(entry(1, "x".repeat(5_000)));
            out.write(entry(2, "\0".repeat(2_000)));
            out.flush();
            bytes = Files.readAllBytes(file);
        }
    }

    @Test
    void aWholeSegmentIsReadAsRatisReadsIt() throws IOException {
        assertThat(read().entries()).hasSize(3).isEqualTo(readByRatis());
        assertThat(read().tornAt()).isEqualTo(-1);
        assertThat(read().damage()).isNull();
    }

    @ParameterizedTest
    @ValueSource(ints = {512, 100_000})
    void anEntryWithSectorsThatNeverReachedTheDiskIsTorn(int unwrittenBytes) throws IOException {
        Arrays.fill(bytes, IN_SECOND_ENTRY, IN_SECOND_ENTRY + unwrittenBytes, (byte) 0);
        Segment.Contents contents = read();
        assertThatIOException().as("Ratis alone").isThrownBy(this::readByRatis);
        Files.write(file, Arrays.copyOf(bytes, contents.tornAt()));
        assertThat(readByRatis()).hasSize(1).isEqualTo(contents.entries());
    }

    @Test
    void noFlippedBitPassesForATornEntry() throws IOException {
        bytes = Arrays.copyOf(bytes, LogFormat.ENTRY_BYTES + 100_000);
        int second = 8 + sizeInLog(read().entries().get(0));
        int third = second + sizeInLog(read().entries().get(1));
        int end = third + sizeInLog(read().entries().get(2));
        for (int at : List.of(0, 8, 10, 9_000, second, second + 1, third, third + 1, third + 900, end - 5, end - 1)) {
            for (int bit = 0; bit < Byte.SIZE; bit++) {
                bytes[at] ^= (byte) (1 << bit);
                assertThat(read().damage()).as("bit %d of byte %d", bit, at).isNotNull();
                bytes[at] ^= (byte) (1 << bit);
            }
        }
    }

    private Segment.Contents read() throws IOException {
        Files.write(file, bytes);
        return Segment.list(new SystemDisk(), folder).getFirst().read();
    }

    private List<LogEntryProto> readByRatis() throws IOException {
        List<LogEntryProto> entries = new ArrayList<>();
        LogSegment.readSegmentFile(
                file.toFile(),
                LogSegmentPath.matchLogSegment(file).getStartEnd(),
                RaftConfig.APPEND_BYTES,
                CorruptionPolicy.EXCEPTION,
                null,
                entries::add);
        return entries;
    }

    private static int sizeInLog(LogEntryProto entry) {
        return CodedOutputStream.computeMessageSizeNoTag(entry) + Integer.BYTES;
    }

    static LogEntryProto entry(long index, String content) {
        return LogEntryProto.newBuilder()
                .setTerm(1)
                .setIndex(index)
                .setStateMachineLogEntry(
                        StateMachineLogEntryProto.newBuilder().setLogData(ByteString.copyFromUtf8(content)))
                .build();
    }
}
