package dev.rootset.cluster.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.fail;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.RecordWriter;
import dev.rootset.store.file.SystemDisk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The test plays Ratis, which writes what arrives and renames it into place. */
class InboundTest {
    private static final String TRANSFER = UUID.randomUUID().toString();

    @TempDir
    Path root;

    private final List<Throwable> faults = new ArrayList<>();
    private Snapshots snapshots;
    private Inbound inbound;
    private Path arriving;

    @BeforeEach
    void receiveAllButTheEnd() throws IOException {
        ReplicaFolder folder = new ReplicaFolder(new SystemDisk(), root);
        folder.format(Admission.NOT_NEEDED);
        folder.recover();
        snapshots = new Snapshots(folder);
        inbound = new Inbound("it", folder, snapshots, new Timeouts(Duration.ofMillis(100)), faults::add);
        arriving = Files.createDirectories(folder.incoming().resolve("snapshot-" + TRANSFER));
        try (AtomicFile file = new AtomicFile(folder.disk(), arriving, "snapshot.1_9")) {
            RecordWriter state = CheckpointFile.begin(file, new HeapSettings("it", "generational", 1 << 20), 2, 0);
            state.write(new byte[1_000]);
            state.endRecord();
            file.publish();
        }
    }

    @Test
    void aDamagedSnapshotIsRefusedInItsSendersNameAndThenDeleted() throws IOException {
        byte[] bytes = Files.readAllBytes(arriving.resolve("snapshot.1_9"));
        bytes[500] ^= 1;
        Files.write(arriving.resolve("snapshot.1_9"), bytes);
        inbound.receive(
                lastPart(1),
                () -> assertThatIOException()
                        .isThrownBy(inbound::acceptSnapshot)
                        .withMessageContaining("from n1 is damaged"));
        assertThat(snapshots.replacing()).isFalse();
        assertThat(faults).isEmpty();
        inbound.endTransfer(TRANSFER);
        assertThat(arriving).doesNotExist();
    }

    @Test
    void aSnapshotThatIsAcceptedButNotRenamedStopsTheReplica() throws IOException {
        inbound.receive(lastPart(1), () -> assertThatNoException().isThrownBy(inbound::acceptSnapshot));
        assertThat(faults).singleElement().asString().contains("cannot rename");
    }

    @Test
    void aSnapshotThatWouldNotFitIsRefusedAtOnce() {
        assertThatIOException()
                .isThrownBy(() -> inbound.receive(lastPart(Long.MAX_VALUE), () -> fail("Ratis got it")))
                .withMessageContaining("no room");
    }

    @Test
    void entriesWaitWhileTooManyCommittedOnesAreUnapplied() {
        int taken = 0;
        while (inbound.awaitRoomFor(append(taken), () -> -1, () -> 1_000)) {
            assertThat(++taken).isLessThan(100);
        }
        assertThat(inbound.awaitRoomFor(append(taken), () -> -1, () -> -1))
                .as("with none committed")
                .isTrue();
        assertThat(inbound.awaitRoomFor(append(taken + 1), () -> 10, () -> 1_000))
                .as("once some are applied")
                .isTrue();
    }

    private static AppendEntriesRequestProto append(long index) {
        return AppendEntriesRequestProto.newBuilder()
                .addEntries(SegmentTest.entry(index, "x".repeat(LogFormat.ENTRY_BYTES)))
                .build();
    }

    private static InstallSnapshotRequestProto lastPart(long totalBytes) {
        InstallSnapshotRequestProto.Builder request = InstallSnapshotRequestProto.newBuilder();
        request.getServerRequestBuilder()
                .setRequestorId(new Member("n1", "disk").peerId().toByteString());
        request.getSnapshotChunkBuilder()
                .setRequestId(TRANSFER)
                .setTotalSize(totalBytes)
                .setDone(true);
        return request.build();
    }
}
