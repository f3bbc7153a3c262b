package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.util.FileSystemUtils;

/** A node rebuilds a damaged replica from the others with no operator, and leaves its other replicas alone. */
@Tag("long")
@Tag("ci")
class RepairIT {
    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT);

    private interface Damage {
        void doTo(ReplicaFolder folder) throws IOException;
    }

    private Nodes nodes;
    private ReplicatedHeap bystander;

    @BeforeEach
    void fillAnotherHeap(Nodes shared) {
        nodes = shared;
        bystander = new ReplicatedHeap(nodes, "default");
        bystander.storeBlob("blob", 2);
        bystander.group().awaitWhole();
    }

    @Test
    void aFlippedBitInASnapshotIsRepaired() throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "bad-snapshot");
        heap.writeUntilLogIsCut();

        ReplicaFolder folder = assertRepaired(
                heap, replica -> ReplicaFolder.flipBit(replica.snapshot().orElseThrow(), 0.5));

        assertThat(folder.pathIfDamaged()).isNotEmptyDirectory();
    }

    @Test
    void aFlippedBitInAClosedSegmentIsRepaired() throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "bad-segment");
        heap.storeBlob("blob", 5);

        ReplicaFolder folder = assertRepaired(heap, RepairIT::flipBitInClosedSegment);

        assertThat(folder.pathIfDamaged()).isNotEmptyDirectory();
    }

    @Test
    void aDeletedFolderIsRebuilt() throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "deleted");
        heap.storeBlob("blob", 2);

        ReplicaFolder folder = assertRepaired(heap, RepairIT::delete);

        assertThat(folder.segments()).isNotEmpty();
    }

    @Test
    void aFlippedBitInTheCatalogsLogIsRepaired() throws Exception {
        Group catalog = Group.ofCatalog(nodes);
        // A new term closes the open segment.
        catalog.moveLeaderTo(catalog.followers().getFirst());

        int node = assertRepaired(catalog, RepairIT::flipBitInClosedSegment);

        assertThat(catalog.folder(node).pathIfDamaged()).isNotEmptyDirectory();
        assertVotesInTheCatalog(node, "after-a-flipped-bit");
    }

    @Test
    void theCatalogsDeletedFolderIsRebuilt() throws Exception {
        int node = assertRepaired(Group.ofCatalog(nodes), RepairIT::delete);

        assertVotesInTheCatalog(node, "after-a-deletion");
    }

    private ReplicaFolder assertRepaired(ReplicatedHeap heap, Damage damage) throws Exception {
        try (Writers writers = new Writers(heap, nodes.members())) {
            int node = assertRepaired(heap.group(), damage);
            writers.awaitProgress(nodes.members());
            writers.assertNothingLost();
            return heap.group().folder(node);
        }
    }

    /** Damages a follower's replica while its node is down, and returns that node once the replica votes again. */
    private int assertRepaired(Group group, Damage damage) throws IOException {
        group.awaitWhole();
        int node = group.followers().getFirst();
        nodes.kill(node);
        ReplicaFolder other = bystander.group().folder(node);
        List<Object> otherFiles = other.identity();
        damage.doTo(group.folder(node));

        nodes.startAll();

        group.awaitWhole();
        await().untilAsserted(() -> assertThat(nodes.process(node).metric("rootset_cluster_repairs_total"))
                .isEqualTo(1));
        assertThat(other.identity()).isEqualTo(otherFiles);
        assertThat(other.pathIfDamaged()).doesNotExist();
        bystander.assertWholeAndIntact();
        return node;
    }

    /** With another node frozen, a heap can be made only if the repaired replica acknowledges the change. */
    private void assertVotesInTheCatalog(int repaired, String newHeap) throws Exception {
        int frozen = nodes.membersBut(repaired).getFirst();
        nodes.freeze(frozen);
        assertThat(insist(() -> nodes.http(repaired).put("/v1/heaps/" + newHeap, "{}"))
                        .status())
                .isIn(200, 201);
        nodes.thaw(frozen);
    }

    private static void flipBitInClosedSegment(ReplicaFolder folder) throws IOException {
        ReplicaFolder.flipBit(folder.closedSegments().getLast(), 0.5);
    }

    private static void delete(ReplicaFolder folder) throws IOException {
        assertThat(FileSystemUtils.deleteRecursively(folder.path())).isTrue();
    }
}
