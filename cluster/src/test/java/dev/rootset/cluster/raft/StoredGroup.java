package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.record.Records;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;

/** Looks into the folder of one replica. */
public record StoredGroup(Path folder) {
    public boolean hasSnapshot() throws IOException {
        return snapshotIndex() != RaftLog.INVALID_LOG_INDEX;
    }

    /** Checks that a start would replay a large record, and entries of several terms. The node must be stopped. */
    public void assertReplaysLargeRecords() throws IOException {
        long snapshotIndex = snapshotIndex();
        List<LogEntryProto> replayed = entries().stream()
                .filter(entry -> entry.getIndex() > snapshotIndex && entry.hasStateMachineLogEntry())
                .toList();
        assertThat(replayed)
                .anyMatch(entry -> entry.getStateMachineLogEntry().getLogData().size() > Records.PART_BYTES);
        assertThat(replayed.stream().map(LogEntryProto::getTerm).distinct()).hasSizeGreaterThan(1);
    }

    private long snapshotIndex() throws IOException {
        try (Stream<Path> files = Files.list(folder.resolve("sm"))) {
            return files.map(file -> SimpleStateMachineStorage.SNAPSHOT_REGEX.matcher(
                            file.getFileName().toString()))
                    .filter(Matcher::matches)
                    .mapToLong(name -> Long.parseLong(name.group(2)))
                    .max()
                    .orElse(RaftLog.INVALID_LOG_INDEX);
        }
    }

    private List<LogEntryProto> entries() throws IOException {
        List<LogEntryProto> entries = new ArrayList<>();
        try (Stream<Path> files = Files.list(folder.resolve("current"))) {
            for (LogSegmentPath segment : files.map(LogSegmentPath::matchLogSegment)
                    .filter(Objects::nonNull)
                    .toList()) {
                LogSegment.readSegmentFile(
                        segment.getPath().toFile(),
                        segment.getStartEnd(),
                        RaftConfig.APPEND_BYTES,
                        CorruptionPolicy.EXCEPTION,
                        null,
                        entries::add);
            }
        }
        return entries;
    }
}
