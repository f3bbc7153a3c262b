package dev.rootset.service.cluster;

import static dev.rootset.service.cluster.Nodes.await;
import static dev.rootset.service.cluster.Outcome.insist;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.cluster.Nodes.Wiring;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Nodes come back at other addresses, with their data. */
@Tag("long")
class AddressChangeIT {
    /** The JVM and gRPC each cache a lookup for 30 s unless they are told otherwise. */
    private static final Duration WELL_WITHIN_THE_DNS_CACHES = Duration.ofSeconds(15);

    @RegisterExtension
    static final SharedCluster CLUSTER = new SharedCluster(Wiring.DIRECT);

    @Test
    void oneNodeChangesItsAddressWhileTheOthersServe(Nodes nodes) throws Exception {
        ReplicatedHeap heap = heapWithClosedSegments(nodes, "one-moves");
        List<Object> files = heap.group().folder(2).identity();
        try (Writers writers = new Writers(heap, nodes.members())) {
            nodes.stop(2);
            nodes.changePort(2);
            nodes.launch(2);
            writers.awaitProgress(nodes.membersBut(2));
            nodes.awaitReady(2);

            awaitAddressesKnown(nodes);
            heap.group().awaitWhole();
            // From here on no write commits unless the node counts as a voter at its new address.
            nodes.freeze(1);
            writers.awaitProgress(nodes.membersBut(1));
            nodes.thaw(1);
            writers.assertNothingLost();
        }
        assertThat(heap.group().folder(2).identity()).isEqualTo(files);
    }

    @Test
    void allAddressesChangeAtOnceAndTheDataStays(Nodes nodes) throws IOException {
        ReplicatedHeap heap = heapWithClosedSegments(nodes, "all-move");
        List<Object> files = heap.group().folder(0).identity();

        nodes.members().forEach(nodes::kill);
        nodes.members().forEach(nodes::changePort);
        nodes.startAll();

        awaitAddressesKnown(nodes);
        heap.assertWholeAndIntact();
        assertThat(heap.group().folder(0).identity()).isEqualTo(files);
        ReplicatedHeap.create(nodes, "made-afterwards").assertWholeAndIntact();
    }

    /** As in a rolling restart on Kubernetes, where a pod's name resolves to its old IP until just after it is back. */
    @Test
    void aNodeThatReturnsWithANewIpIsFoundWithinSeconds(Nodes nodes) throws IOException {
        assumeTrue(Network.isPossible(), "this system has no loopback addresses but 127.0.0.1");
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, "new-ip");
        heap.group().awaitWhole();
        nodes.stop(2);
        nodes.changeIp(2, "127.78.0.3");
        nodes.launch(2);
        nodes.awaitLive(2);
        nodes.stop(1);

        nodes.publishIps();

        await().atMost(WELL_WITHIN_THE_DNS_CACHES)
                .alias("a write that needs the node at its new IP")
                .until(() -> Outcome.of(() -> heap.through(0).put("/roots/marker", "1"))
                        .is(200));
        nodes.awaitReady(2);
        assertThat(insist(() -> heap.through(2).get("/roots/marker")).json().asInt())
                .isOne();
    }

    private static ReplicatedHeap heapWithClosedSegments(Nodes nodes, String name) {
        ReplicatedHeap heap = ReplicatedHeap.create(nodes, name);
        heap.storeBlob("blob", 5);
        heap.group().awaitWhole();
        return heap;
    }

    private static void awaitAddressesKnown(Nodes nodes) {
        for (int asked : nodes.members()) {
            await().untilAsserted(() -> {
                Status status = nodes.status(asked);
                for (int node : nodes.members()) {
                    assertThat(status.node(node).required("address").asString()).isEqualTo(nodes.address(node));
                    assertThat(status.node(node).required("up").asBoolean()).isTrue();
                }
            });
        }
    }
}
