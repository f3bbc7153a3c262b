package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.cluster.Nodes.Wiring;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** When a node says that it is ready, when a heap is served, and how it shows that one is not. */
@Tag("long")
@Tag("ci")
class AvailabilityIT {
    private static final String UNSERVED = "rootset_cluster_unserved_heaps";

    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.RELAYED);

    @Test
    void aNodeIsReadyOnlyOnceItIsLevelWithTheLeader(Nodes nodes) {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "large");
        heap.group().awaitWhole();
        nodes.kill(2);
        // This is just too little for a snapshot, so the node catches up entry by entry.
        heap.storeBlob("blob", 30);
        long committed = heap.group().appliedIndex();

        nodes.launch(2);
        await().pollInterval(Duration.ofMillis(10)).until(() -> nodes.isReady(2));

        assertThat(nodes.status(2).appliedIndex(heap.name(), 2)).isGreaterThanOrEqualTo(committed);
        nodes.stop(1);
        heap.awaitWrite(2);
        heap.assertBlobsIn(heap.through(2));
    }

    @Test
    void aNodeThatIsCutOffNeverBecomesReadyByWaiting(Nodes nodes) {
        nodes.kill(2);
        nodes.network.isolate(2);

        nodes.assertNeverGetsReady(2);

        nodes.launch(2);
        nodes.awaitLive(2);
        assertThat(nodes.isReady(2)).isFalse();
        nodes.network.heal();
        nodes.awaitReady(2);
    }

    @Test
    void aHeapMadeWhileANodeWasDownIsServedByThatNodeAndOneOther(Nodes nodes) {
        nodes.kill(2);
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "made-by-two");
        heap.storeBlob("blob", 1);

        nodes.kill(heap.group().leader());
        nodes.launch(2);
        nodes.awaitLive(2);

        heap.awaitWrite(nodes.running().getFirst());
        nodes.awaitReady(2);
        heap.awaitWrite(2);
        nodes.running().forEach(node -> heap.assertBlobsIn(heap.through(node)));
    }

    @Test
    void aHeapWithNoQuorumShowsAsUnserved(Nodes nodes) throws Exception {
        awaitAllServed(nodes);

        nodes.freeze(1);
        nodes.freeze(2);

        await().untilAsserted(() -> {
            Status status = nodes.status(0);
            for (String name : List.of("default", Status.CATALOG)) {
                assertThat(status.group(name).required("served").asBoolean()).isFalse();
                assertThat(status.group(name).required("problem").asString("")).isNotBlank();
                assertThat(status.replica(name, 1).required("role").asString()).isEqualTo("down");
            }
            assertThat(nodes.process(0).metric(UNSERVED))
                    .isGreaterThanOrEqualTo(status.json().required("heaps").size());
        });
        nodes.heap(0).get("/roots").expect(503, "unavailable");
        nodes.thaw(1);
        nodes.thaw(2);
        awaitAllServed(nodes);
    }

    private static void awaitAllServed(Nodes nodes) {
        for (int node : nodes.members()) {
            await().untilAsserted(() -> {
                Status status = nodes.status(node);
                for (String name : List.of("default", Status.CATALOG)) {
                    assertThat(status.group(name).required("served").asBoolean())
                            .isTrue();
                    assertThat(status.group(name).required("problem").isNull()).isTrue();
                }
                assertThat(nodes.process(node).metric(UNSERVED)).isZero();
            });
        }
    }
}
