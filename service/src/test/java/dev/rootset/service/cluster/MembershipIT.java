package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.cluster.Nodes.Wiring;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Nodes join and leave, and replicas move between them, while clients write. */
@Tag("long")
@Tag("ci")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class MembershipIT {
    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT);

    private Nodes nodes;
    private ReplicatedHeap heap;
    private Group group;

    @BeforeEach
    void fillTheHeap(Nodes shared) {
        nodes = shared;
        heap = new ReplicatedHeap(nodes, "default");
        group = heap.group();
        heap.storeBlob("blob", 3);
    }

    @Test
    @Order(1)
    void aNodeCannotLeaveWhileItsReplicasHaveNowhereToGo() {
        insist(() -> nodes.http(0).put(path(2) + "/drain", "")).expect(409, "cannot-place");
        insist(() -> nodes.http(0).delete(path(2))).expect(409, "cannot-place");
        insist(() -> nodes.http(0).delete("/v1/cluster/nodes/stranger")).expect(404, "no-such-node");

        assertThat(nodes.status(0).node(2).required("draining").asBoolean()).isFalse();
        assertThat(nodes.status(0).members()).containsExactlyInAnyOrderElementsOf(nodes.members());
    }

    @Test
    @Order(2)
    void aNodeJoinsWithNoRestartOfTheOthersAndTakesOverReplicas() throws Exception {
        Group catalog = Group.ofCatalog(nodes);
        try (Writers writers = new Writers(heap, nodes.members())) {
            int added = nodes.add(List.of(1));

            awaitMembersKnown();
            heap.assertBlobsIn(heap.through(added));
            for (Group moved : List.of(group, catalog)) {
                int from = moved.leader();
                moved.requestMove(from, added);
                moved.requestMove(from, added);
                moved.awaitMoved(from, added);
                moved.requestMove(from, added);
                assertThat(moved.holders()).hasSize(3).contains(added).doesNotContain(from);
            }
            writers.awaitProgress(Nodes.FOUNDERS);
            writers.assertNothingLost();
        }
        ReplicatedHeap.create(nodes, "made-afterwards").assertWholeAndIntact();
    }

    @Test
    @Order(3)
    void aMoveEndsThoughItsTargetItsLeaderAndItsSourceAreKilled() throws Exception {
        int to = spareNode();
        int from = group.followers().getFirst();
        try (Writers writers = new Writers(heap, nodes.members())) {
            group.requestMove(from, to);
            Moment.await(
                    "the new replica has a log",
                    () -> !group.folder(to).segments().isEmpty());
            nodes.kill(to);
            writers.awaitProgress(nodes.running());
            group.requestMove(from, to);

            Stream.of(group.leader(), from).distinct().forEach(nodes::kill);
            nodes.startAll();

            group.awaitMoved(from, to);
            writers.awaitProgress(nodes.members());
            writers.assertNothingLost();
        }
    }

    @Test
    @Order(4)
    void aLiveNodeIsDrainedAndRemovedAndDoesNotRejoin() throws Exception {
        spareNode();
        int leaving = group.leader();
        List<Integer> staying = nodes.membersBut(leaving);
        Http admin = nodes.http(staying.getFirst());
        try (Writers writers = new Writers(heap, nodes.members())) {
            insist(() -> admin.delete(path(leaving))).expect(409, "cannot-place");
            drain(admin, leaving);
            drain(admin, leaving);
            nodes.kill(leaving);
            nodes.startAll();

            awaitDrained(leaving);
            await().untilAsserted(() ->
                    assertThat(ReplicaFolder.allIn(nodes.data(leaving))).isEmpty());
            insist(() -> admin.delete(path(leaving) + "/drain")).expect(200);
            await().until(() -> !isDraining(staying.getFirst(), leaving));
            drain(admin, leaving);
            awaitDrained(leaving);
            // The node is stopped first, so that its folder has no word of its removal.
            nodes.stop(leaving);
            remove(admin, leaving);
            writers.awaitProgress(staying);
            writers.assertNothingLost();
        }

        nodes.assertNeverGetsReady(leaving);
        staying.forEach(node -> assertThat(nodes.status(node).members()).containsExactlyInAnyOrderElementsOf(staying));
    }

    @Test
    @Order(5)
    void aDeadNodeIsDrainedAndRemoved() throws Exception {
        spareNode();
        int dead = group.leader();
        List<Integer> staying = nodes.membersBut(dead);
        Http admin = nodes.http(staying.getFirst());
        try (Writers writers = new Writers(heap, staying)) {
            nodes.kill(dead);

            drain(admin, dead);
            awaitDrained(dead);
            remove(admin, dead);

            writers.awaitProgress(staying);
            writers.assertNothingLost();
        }
        // Its folder still has the replicas, with the votes that it had.
        nodes.assertNeverGetsReady(dead);
        heap.assertWholeAndIntact();
        assertThat(group.holders()).containsExactlyInAnyOrderElementsOf(staying);
        awaitMembersKnown();
    }

    @Test
    @Order(6)
    void aNodeWithNoReplicasIsRemovedWhileItRuns() {
        int spare = spareNode();
        Http admin = nodes.http(nodes.membersBut(spare).getFirst());
        drain(admin, spare);
        awaitDrained(spare);

        remove(admin, spare);

        heap.assertWholeAndIntact();
        assertThat(nodes.status(group.leader()).members()).doesNotContain(spare);
    }

    /** A node that has no replica of the heap, which is added if there is none. */
    private int spareNode() {
        List<Integer> holders = group.holders();
        int spare = nodes.members().stream()
                .filter(node -> !holders.contains(node))
                .findAny()
                .orElseGet(() -> nodes.add(nodes.members()));
        awaitMembersKnown();
        return spare;
    }

    private void drain(Http admin, int node) {
        insist(() -> admin.put(path(node) + "/drain", "")).expect(202);
        await().until(() -> isDraining(nodes.membersBut(node).getFirst(), node));
    }

    private boolean isDraining(int asked, int node) {
        return nodes.status(asked).node(node).required("draining").asBoolean();
    }

    private void awaitDrained(int node) {
        await().alias("the draining of " + Nodes.name(node))
                .until(
                        () -> nodes.status(nodes.membersBut(node).getFirst()),
                        status -> status.isWhole() && !status.hasReplicasOn(node));
    }

    private void remove(Http admin, int node) {
        insist(() -> admin.delete(path(node))).expect(204);
        insist(() -> admin.delete(path(node))).expect(204);
        nodes.forget(node);
        awaitMembersKnown();
    }

    private void awaitMembersKnown() {
        for (int node : nodes.running()) {
            await().untilAsserted(() ->
                    assertThat(nodes.status(node).members()).containsExactlyInAnyOrderElementsOf(nodes.members()));
        }
    }

    private static String path(int node) {
        return "/v1/cluster/nodes/" + Nodes.name(node);
    }
}
