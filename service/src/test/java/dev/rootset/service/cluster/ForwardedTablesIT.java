package dev.rootset.service.cluster;

import static dev.rootset.service.grpc.Nodes.array;
import static dev.rootset.service.grpc.Nodes.map;
import static dev.rootset.service.grpc.Nodes.node;
import static dev.rootset.service.grpc.Nodes.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.ServerProcess;
import dev.rootset.service.behaviour.Refused;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.v1.Format;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.Node;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import io.grpc.ManagedChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two packaged servers, of which one keeps the default heap and the other must forward every call to it. */
class ForwardedTablesIT {
    private static final String HEAP = "default";

    @TempDir
    Path folder;

    private final List<Integer> ports = Ports.free(2);

    @Test
    void aTableCrossesBetweenNodesInBothDirections() {
        try (ServerProcess first = launch(0);
                ServerProcess second = launch(1)) {
            for (ServerProcess server : List.of(first, second)) {
                ManagedChannel channel =
                        Rpc.connect("127.0.0.1", server.awaitReady().grpcPort());
                try {
                    // A node may be ready before it has heard of the other, and a busy machine may cause an election.
                    Nodes.await()
                            .ignoreExceptionsMatching(failure -> failure instanceof Refused refusal
                                    && List.of("unavailable", "outcome-unknown").contains(refusal.code()))
                            .until(() -> {
                                writeAndRead(new Rpc(channel));
                                return true;
                            });
                } finally {
                    channel.shutdownNow();
                }
            }
        }
    }

    private static void writeAndRead(Rpc rpc) {
        PutRootRequest put = PutRootRequest.newBuilder()
                .setHeap(HEAP)
                .setRoot("ring")
                .addAllNodes(ring(label -> label))
                .build();
        Map<String, String> ids = rpc.call(RootsetGrpc.getPutRootMethod(), put).getIdsMap();
        GetRequest get = GetRequest.newBuilder()
                .setHeap(HEAP)
                .setRoot("ring")
                .setFormat(Format.FORMAT_TABLE)
                .build();
        assertThat(rpc.call(RootsetGrpc.getGetMethod(), get).getNodesList()).isEqualTo(ring(ids::get));
        assertThat(rpc.exchange(RootsetGrpc.getGetStreamMethod(), List.of(get)).stream()
                        .flatMap(part -> part.getNodesList().stream()))
                .isEqualTo(ring(ids::get));
    }

    private static List<Node> ring(UnaryOperator<String> id) {
        return List.of(map(id.apply("a"), "$ref", node(1)), array(id.apply("b"), node(0), text("é".repeat(200_000))));
    }

    private ServerProcess launch(int node) {
        return ServerProcess.launch(
                folder.resolve("n" + node),
                "--rootset.cluster.node=n" + node,
                "--rootset.cluster.replicas=1",
                "--rootset.cluster.peers=n0=127.0.0.1:" + ports.get(0) + ",n1=127.0.0.1:" + ports.get(1));
    }
}
