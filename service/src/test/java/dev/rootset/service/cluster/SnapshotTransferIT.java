package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A follower that is too far behind for the log catches up from the leader's snapshot, whatever goes wrong on the way. */
@Tag("long")
class SnapshotTransferIT {
    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT);

    private Nodes nodes;
    private ReplicatedHeap heap;
    private Group group;
    private int follower;
    private ReplicaFolder behind;

    @BeforeEach
    void leaveAFollowerBehind(Nodes shared, TestInfo test) {
        nodes = shared;
        heap = ReplicatedHeap.create(
                nodes, "heap" + Integer.toHexString(test.getDisplayName().hashCode()));
        group = heap.group();
        // With closed segments, which the follower must drop once it has a later snapshot.
        heap.storeBlob("early", 5);
        group.awaitWhole();
        follower = group.followers().getFirst();
        behind = group.folder(follower);
        nodes.kill(follower);
        heap.writeUntilLogIsCut();
    }

    @Test
    void aFollowerKilledAsTheSnapshotGetsItsNameRecovers() {
        nodes.launch(follower);
        Moment.await("the snapshot has its name", () -> behind.snapshot().isPresent());
        nodes.kill(follower);

        assertRecoversAndSurvivesARestart();
    }

    /** The kill above may come too late, so this builds what it leaves at worst: the new snapshot and all the old log. */
    @Test
    void aFollowerDropsTheSegmentsThatEndBeforeItsSnapshot() throws IOException {
        Path snapshot = group.folder(group.leader()).snapshot().orElseThrow();
        Files.copy(snapshot, behind.snapshotFolder().resolve(snapshot.getFileName()));
        Path oldest = behind.segments().getFirst();

        assertRecoversAndSurvivesARestart();
        assertThat(oldest).doesNotExist();
    }

    @Test
    void aDamagedSnapshotIsRefusedAndItsSenderWritesANewOne() throws IOException {
        int leader = group.leader();
        Path damaged = group.folder(leader).snapshot().orElseThrow();
        ReplicaFolder.flipBit(damaged, 0.5);
        int damagedHash = Arrays.hashCode(Files.readAllBytes(damaged));
        Path oldest = behind.segments().getFirst();

        nodes.launch(follower);
        Moment.await("the follower has a snapshot", () -> {
            // The log may be cut just before a good snapshot gets its name, but not before the sender has made one.
            assertThat(Files.exists(oldest) || nodes.log(leader).contains(relative(damaged)))
                    .as("the follower keeps its log until the damage is known")
                    .isTrue();
            return behind.snapshot().isPresent();
        });

        assertThat(Arrays.hashCode(Files.readAllBytes(behind.snapshot().orElseThrow())))
                .as("the hash of the snapshot that the follower took")
                .isNotEqualTo(damagedHash);
        nodes.awaitReady(follower);
        heap.assertWholeAndIntact();
        // Either node may be the first to find the damage, but the sender always names its file.
        assertThat(nodes.log(leader)).contains(relative(damaged));
        assertThat(Arrays.hashCode(
                        Files.readAllBytes(group.folder(leader).snapshot().orElseThrow())))
                .as("the hash of the sender's snapshot")
                .isNotEqualTo(damagedHash);
        assertThat(behind.pathIfDamaged()).doesNotExist();
    }

    @Test
    void aSnapshotThatCannotBeRenamedIsReportedAndTakenLater() throws Exception {
        boolean immutable = Nodes.tryRun("chattr", "+i", behind.snapshotFolder().toString());
        if (!immutable) {
            System.out.println("Skipped: a test, since chattr cannot make a folder immutable here");
        }
        assumeTrue(immutable, "chattr cannot make a folder immutable here");
        try {
            nodes.launch(follower);
            Moment.await("the snapshot arrives", () -> behind.partialSnapshotBytes() > 0);
            nodes.awaitLive(follower);
            await().alias("the failure in the metrics").until(() -> failing() == 1);
            await().alias("the failure in the status")
                    .until(() -> nodes.status(group.leader()).hasProblem(heap.name(), follower));
            nodes.members().forEach(heap::awaitWrite);
        } finally {
            // The node may have put the replica aside meanwhile.
            for (Path folder :
                    List.of(behind.snapshotFolder(), behind.pathIfDamaged().resolve("sm"))) {
                Nodes.tryRun("chattr", "-i", folder.toString());
            }
        }

        heap.assertWholeAndIntact();
        await().alias("the end of the failure in the metrics").until(() -> failing() == 0);
        group.moveLeaderTo(follower);
        heap.awaitWrite(follower);
        heap.assertBlobsIn(heap.through(follower));
    }

    /** A gap in the log may show only when the log is next read from the disk. */
    private void assertRecoversAndSurvivesARestart() {
        nodes.startAll();
        heap.assertWholeAndIntact();
        nodes.kill(follower);
        nodes.startAll();
        heap.assertWholeAndIntact();
        assertThat(behind.pathIfDamaged()).doesNotExist();
    }

    private double failing() throws IOException {
        return nodes.process(follower).metric("rootset_journal_failing", "heap=\"" + heap.name() + "\"");
    }

    private String relative(Path snapshot) {
        return group.id() + "/sm/" + snapshot.getFileName();
    }
}
