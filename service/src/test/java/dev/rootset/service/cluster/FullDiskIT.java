package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One node's data folder is on a small disk, which runs out of room. */
@Tag("long")
class FullDiskIT {
    private static final int CRAMPED = 2;

    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT, nodes -> nodes.mountDisk(CRAMPED, 64));

    @BeforeEach
    void makeRoom(Nodes nodes) throws Exception {
        nodes.disk(CRAMPED).leaveFree(32);
    }

    @Test
    void aSnapshotThatDoesNotFitLeavesNoPartialCopyAndItsNodeIsNotReady(Nodes nodes) throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "large");
        Group group = heap.group();
        group.awaitWhole();
        long applied = group.appliedIndex();
        nodes.kill(CRAMPED);
        heap.storeBlob("blob", 34);
        await().alias("a cut of the log")
                .until(() -> nodes.running().stream()
                        .allMatch(node -> group.folder(node).firstLogIndex() > applied + 1));
        SmallDisk disk = nodes.disk(CRAMPED);
        ReplicaFolder replica = group.folder(CRAMPED);
        long usedBefore = disk.usedBytes();
        disk.leaveFree(24);

        nodes.assertNeverGetsReady(CRAMPED);

        nodes.launch(CRAMPED);
        await().alias("the problem in the status")
                .until(() -> nodes.status(group.leader()).hasProblem(heap.name(), CRAMPED));
        // The snapshot now fits, but not beside a partial copy.
        disk.resize(usedBefore + (44 << 20));

        nodes.awaitReady(CRAMPED);
        heap.assertWholeAndIntact();
        await().untilAsserted(() -> assertThat(replica.partialSnapshotBytes()).isZero());
    }

    @Test
    void aNodeThatRestartsOnAFullDiskForwards(Nodes nodes) throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "forwarded");
        heap.group().awaitWhole();
        nodes.kill(CRAMPED);
        nodes.disk(CRAMPED).fill();
        // The node can store neither this blob nor the catalog that has the next heap.
        heap.storeBlob("blob", 2);
        ReplicatedHeap unheardOf = ReplicatedHeap.create(nodes, "made-meanwhile");

        nodes.launch(CRAMPED);
        nodes.awaitLive(CRAMPED);

        await().untilAsserted(() -> assertThat(nodes.status(CRAMPED).json().required("nodes"))
                .hasSize(3)
                .allMatch(node -> node.required("up").asBoolean()));
        Http full = heap.through(CRAMPED);
        for (int value = 0; value < 20; value++) {
            String json = "[" + value + "]";
            assertThat(answerAfterOnly503s(() -> full.put("/roots/value", json)).status())
                    .isIn(200, 201);
            assertThat(answerAfterOnly503s(() -> full.get("/roots/value"))
                            .expect(200)
                            .text())
                    .isEqualToIgnoringWhitespace(json);
        }
        heap.assertBlobsIn(full);
        assertThat(unheardOf.through(CRAMPED).get("/roots/marker").status()).isIn(200, 503);

        nodes.disk(CRAMPED).release();
        nodes.awaitReady(CRAMPED);
        heap.assertWholeAndIntact();
        unheardOf.assertWholeAndIntact();
    }

    @Test
    void aLeaderWhoseDiskIsFullResigns(Nodes nodes) throws Exception {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "led");
        Group group = heap.group();
        group.awaitWhole();
        try (Writers writers = new Writers(heap, nodes.members())) {
            group.moveLeaderTo(CRAMPED);
            nodes.disk(CRAMPED).fill();

            // This is more than the room that the open segment has set aside.
            heap.storeBlob("blob", 3);

            assertThat(group.awaitSuccessor(CRAMPED, 0)).isIn(nodes.membersBut(CRAMPED));
            await().alias("the problem in the status")
                    .until(() -> nodes.status(0).hasProblem(heap.name(), CRAMPED));
            writers.awaitProgress(nodes.members());
            nodes.disk(CRAMPED).release();
            writers.assertNothingLost();
        }
    }

    private static Answer answerAfterOnly503s(Supplier<Answer> request) {
        return await().until(request::get, answer -> answer.status() != 503);
    }
}
