package dev.rootset.service.cluster;

import com.google.protobuf.ByteString;
import com.google.protobuf.Empty;
import com.google.protobuf.UnknownFieldSet;
import dev.rootset.service.Http;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoUtils;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Three processes of a store under measurement, each with its default settings, and one gRPC client for each. */
abstract class Contender implements AutoCloseable {
    static final int NODES = 3;

    private static final ByteString VALUE =
            ByteString.copyFromUtf8("{\"name\":\"ada\",\"visits\":42,\"note\":\"" + "x".repeat(64) + "\"}");

    final List<Process> processes = new ArrayList<>();

    /** For gRPC, for the other nodes, and for HTTP: three of each. */
    final List<Integer> ports = Ports.free(3 * NODES);

    final List<ManagedChannel> channels = ports.subList(0, NODES).stream()
            .map(port -> ManagedChannelBuilder.forAddress("127.0.0.1", port)
                    .proxyDetector(_ -> null)
                    .usePlaintext()
                    .directExecutor()
                    .build())
            .toList();

    abstract List<String> command(int node, Path data);

    /** The node that leads, or -1; may throw while the nodes start. */
    abstract int leader();

    /** Starts a durable write, and says later whether it was acknowledged. */
    abstract void put(int node, String key, Consumer<Boolean> done);

    void start(Path folder) throws IOException {
        Files.createDirectories(folder);
        for (int node = 0; node < NODES; node++) {
            processes.add(new ProcessBuilder(command(node, folder.resolve("n" + node)))
                    .redirectErrorStream(true)
                    .redirectOutput(folder.resolve("n" + node + ".log").toFile())
                    .start());
        }
    }

    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
        processes.forEach(process -> process.destroyForcibly().onExit().join());
    }

    String peers(String scheme) {
        return IntStream.range(0, NODES)
                .mapToObj(node -> "n" + node + "=" + scheme + "127.0.0.1:" + ports.get(NODES + node))
                .collect(Collectors.joining(","));
    }

    <Q, A> void call(int node, MethodDescriptor<Q, A> method, Q request, Consumer<Boolean> done) {
        ClientCalls.asyncUnaryCall(
                channels.get(node).newCall(method, CallOptions.DEFAULT), request, new StreamObserver<>() {
                    @Override
                    public void onNext(A answer) {}

                    @Override
                    public void onError(Throwable failure) {
                        done.accept(false);
                    }

                    @Override
                    public void onCompleted() {
                        done.accept(true);
                    }
                });
    }

    static final class Rootset extends Contender {
        private final Path checkout;

        Rootset(Path checkout) {
            this.checkout = checkout;
        }

        Http http(int node) {
            return new Http(URI.create("http://127.0.0.1:" + ports.get(2 * NODES + node)));
        }

        @Override
        List<String> command(int node, Path data) {
            return List.of(
                    checkout.resolve("run").toString(),
                    "--rootset.data-dir=" + data,
                    "--rootset.cluster.node=n" + node,
                    "--rootset.cluster.peers=" + peers(""),
                    "--spring.grpc.server.port=" + ports.get(node),
                    "--server.port=" + ports.get(2 * NODES + node));
        }

        @Override
        int leader() {
            if (!IntStream.range(0, NODES)
                    .allMatch(
                            node -> http(node).get("/actuator/health/readiness").status() == 200)) {
                return -1;
            }
            return Integer.parseInt(http(0).get("/v1/cluster")
                    .json()
                    .at("/heaps/0/leader")
                    .asString("n-1")
                    .substring(1));
        }

        @Override
        void put(int node, String key, Consumer<Boolean> done) {
            PutRootRequest request = PutRootRequest.newBuilder()
                    .setHeap("default")
                    .setRoot(key)
                    .setJson(VALUE)
                    .build();
            call(node, RootsetGrpc.getPutRootMethod(), request, done);
        }
    }

    /** Its messages are built by field number, which spares compiling its protocol. */
    static final class Etcd extends Contender {
        private static final MethodDescriptor<Empty, Empty> PUT = method("etcdserverpb.KV/Put");
        private static final MethodDescriptor<Empty, Empty> STATUS = method("etcdserverpb.Maintenance/Status");

        @Override
        List<String> command(int node, Path data) {
            String client = "http://127.0.0.1:" + ports.get(node);
            String peer = "http://127.0.0.1:" + ports.get(NODES + node);
            return List.of(
                    "etcd",
                    "--name=n" + node,
                    "--data-dir=" + data,
                    "--listen-client-urls=" + client,
                    "--advertise-client-urls=" + client,
                    "--listen-peer-urls=" + peer,
                    "--initial-advertise-peer-urls=" + peer,
                    "--initial-cluster=" + peers("http://"));
        }

        @Override
        int leader() {
            for (int node = 0; node < NODES; node++) {
                channels.get(node).resetConnectBackoff();
                UnknownFieldSet status = ClientCalls.blockingUnaryCall(
                                channels.get(node), STATUS, CallOptions.DEFAULT, Empty.getDefaultInstance())
                        .getUnknownFields();
                UnknownFieldSet header;
                try {
                    header = UnknownFieldSet.parseFrom(
                            status.getField(1).getLengthDelimitedList().getFirst());
                } catch (IOException e) {
                    throw new IllegalStateException(e);
                }
                if (header.getField(2).getVarintList().equals(status.getField(4).getVarintList())) {
                    return node;
                }
            }
            return -1;
        }

        @Override
        void put(int node, String key, Consumer<Boolean> done) {
            UnknownFieldSet fields = UnknownFieldSet.newBuilder()
                    .mergeLengthDelimitedField(1, ByteString.copyFromUtf8(key))
                    .mergeLengthDelimitedField(2, VALUE)
                    .build();
            call(node, PUT, Empty.newBuilder().setUnknownFields(fields).build(), done);
        }

        private static MethodDescriptor<Empty, Empty> method(String name) {
            MethodDescriptor.Marshaller<Empty> anyFields = ProtoUtils.marshaller(Empty.getDefaultInstance());
            return MethodDescriptor.newBuilder(anyFields, anyFields)
                    .setType(MethodDescriptor.MethodType.UNARY)
                    .setFullMethodName(name)
                    .build();
        }
    }
}
