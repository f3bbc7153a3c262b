package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.ADMIN;
import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;
import static dev.rootset.service.behaviour.Refused.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Message;
import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.access.Access;
import dev.rootset.service.behaviour.Client;
import dev.rootset.service.behaviour.GrpcClient;
import dev.rootset.service.behaviour.Refused;
import dev.rootset.service.behaviour.RestClient;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.service.behaviour.Transport;
import dev.rootset.v1.BatchRequest;
import dev.rootset.v1.Heap;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpKind;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WriteStreamRequest;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.TlsChannelCredentials;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.NettyChannelBuilder;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A server with tokens, and with TLS from the HTTP port's bundle. */
class GrpcAccessIT {
    /** The right that each method needs on its heap. ListHeaps and batches that write have tests of their own. */
    private static final Map<String, Access> NEEDED = Map.ofEntries(
            entry("Get", READ),
            entry("GetStream", READ),
            entry("Watch", READ),
            entry("DeleteRoots", WRITE),
            entry("RenewRoot", WRITE),
            entry("ClaimFinalized", WRITE),
            entry("PutRoot", WRITE),
            entry("DeleteRoot", WRITE),
            entry("ListRoots", READ),
            entry("CreateObject", WRITE),
            entry("PutObject", WRITE),
            entry("Patch", WRITE),
            entry("Batch", READ),
            entry("WriteStream", WRITE),
            entry("CreateBlob", WRITE),
            entry("GetBlob", READ),
            entry("GrantLease", WRITE),
            entry("GetLease", READ),
            entry("ListLeases", READ),
            entry("RenewLease", WRITE),
            entry("RevokeLease", WRITE),
            entry("HoldObject", WRITE),
            entry("ReleaseObject", WRITE),
            entry("PutFinalizer", WRITE),
            entry("DeleteFinalizer", WRITE),
            entry("ListFinalized", READ),
            entry("AcknowledgeFinalized", WRITE),
            entry("Why", READ),
            entry("ListRetainers", READ),
            entry("Collect", ADMIN),
            entry("GetStats", READ),
            entry("GetHeap", READ),
            entry("PutHeap", ADMIN),
            entry("DeleteHeap", ADMIN),
            entry("Backup", ADMIN),
            entry("Restore", ADMIN));

    private static final String PASSWORD = "changeit";
    private static final String ELSEWHERE = "secret-of-another-heap";
    private static final HealthCheckRequest HEALTH = HealthCheckRequest.getDefaultInstance();

    @TempDir
    static Path folder;

    private static ServerProcess server;
    private static ManagedChannel channel;
    private static Rpc anonymous;
    private static Http https;

    @BeforeAll
    static void start() throws Exception {
        Path keys = makeKeys();
        List<String> flags = new ArrayList<>(List.of(
                "--spring.ssl.bundle.jks.main.keystore.location=file:" + keys,
                "--spring.ssl.bundle.jks.main.keystore.password=" + PASSWORD,
                "--server.ssl.bundle=main"));
        int tokens = 0;
        for (Access access : Access.values()) {
            flags.addAll(token(tokens++, secret(access), "default", access));
        }
        flags.addAll(token(tokens, ELSEWHERE, "other", ADMIN));
        server = ServerProcess.launch(folder, flags.toArray(String[]::new));

        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray()));
        channel = NettyChannelBuilder.forAddress(
                        "127.0.0.1",
                        server.grpcPort(),
                        TlsChannelCredentials.newBuilder()
                                .trustManager(trust.getTrustManagers())
                                .build())
                .proxyDetector(_ -> null)
                .build();
        anonymous = new Rpc(channel);
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(null, trust.getTrustManagers(), null);
        https = new Http(
                URI.create("https://127.0.0.1:" + server.httpPort()),
                HttpClient.newBuilder()
                        .proxy(HttpClient.Builder.NO_PROXY)
                        .sslContext(tls)
                        .build(),
                List.of());
        await().atMost(Duration.ofMinutes(1))
                .until(() -> anonymous.call(HealthGrpc.getCheckMethod(), HEALTH).getStatus() == ServingStatus.SERVING);
    }

    @AfterAll
    static void stop() {
        channel.shutdownNow();
        server.close();
        assertThat(server.log()).doesNotContain("secret-of");
    }

    static Stream<MethodDescriptor<?, ?>> methods() {
        return RootsetGrpc.getServiceDescriptor().getMethods().stream()
                .filter(method -> !method.getBareMethodName().equals("ListHeaps"));
    }

    @ParameterizedTest
    @MethodSource("methods")
    <Q> void aMethodNeedsExactlyItsRightOnItsHeap(MethodDescriptor<Q, ?> method) {
        assertThat(NEEDED).as("the table of rights").containsKey(method.getBareMethodName());
        for (Q request : requests(method)) {
            Access needed = NEEDED.get(
                    request instanceof WriteStreamRequest write && write.hasBatch()
                            ? "Batch"
                            : method.getBareMethodName());
            assertThat(outcome(anonymous, method, request)).isEqualTo("unauthenticated");
            assertThat(outcome(with("secret-of-nobody"), method, request)).isEqualTo("unauthenticated");
            assertThat(outcome(with(ELSEWHERE), method, request)).isEqualTo("forbidden");
            for (Access held : Access.values()) {
                String outcome = outcome(with(secret(held)), method, request);
                if (held.compareTo(needed) < 0) {
                    assertThat(outcome).as("with " + held).isEqualTo("forbidden");
                } else {
                    assertThat(outcome).as("with " + held).isNotIn("forbidden", "unauthenticated", "internal");
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"REST", "GRPC", "GRPC_STREAMS"})
    void aReaderMaySendABatchOnlyIfItWritesNothing(Transport transport) {
        client(transport, WRITE).put("guarded", "1");
        Client reader = client(transport, READ);
        String get = "{\"op\":\"get\",\"root\":\"guarded\"}";
        assertThat(reader.batch("[" + get + "]").getResults(0).getJson().toStringUtf8())
                .isEqualTo("1");
        assertRefused("forbidden", () -> reader.batch("[" + get + ",{\"op\":\"delete\",\"root\":\"guarded\"}]"));
        assertThat(reader.text("guarded")).isEqualTo("1");
    }

    @ParameterizedTest
    @EnumSource(names = {"REST", "GRPC"})
    void eachTokenHasIdempotencyKeysOfItsOwn(Transport transport) {
        assertThat(Stream.of(WRITE, ADMIN, WRITE)
                        .map(token -> client(transport, token).withKey(transport.name(), heap -> heap.grant(60)))
                        .map(Client.Keyed::replayed))
                .containsExactly(false, false, true);
    }

    @Test
    void aTokenListsOnlyItsOwnHeaps() {
        Client other = new GrpcClient(with(ELSEWHERE), "other", false);
        other.putHeap();
        assertThat(other.heaps()).extracting(Heap::getName).containsExactly("other");
        assertThat(new GrpcClient(with(secret(READ)), "default", false).heaps())
                .extracting(Heap::getName)
                .containsExactly("default");
        assertRefused("unauthenticated", new GrpcClient(anonymous, "default", false)::heaps);
    }

    @Test
    void withTokensAnyAuthorityIsServed() {
        Rpc named = new Rpc(with(secret(READ)).channel(), CallOptions.DEFAULT.withAuthority("rootset.test"));
        assertThat(new GrpcClient(named, "default", false).settings().getName()).isEqualTo("default");
    }

    @Test
    void thePortSpeaksOnlyTls() {
        ManagedChannel plain = Rpc.connect("127.0.0.1", server.grpcPort());
        try {
            assertThatThrownBy(() -> new Rpc(plain).call(HealthGrpc.getCheckMethod(), HEALTH))
                    .hasMessageContaining("UNAVAILABLE");
        } finally {
            plain.shutdownNow();
        }
    }

    @Test
    void thePortIsBoundToLoopbackByDefault() {
        assertThat(server.log()).contains("gRPC: 127.0.0.1:" + server.grpcPort() + " (TLS)");
    }

    /** Requests that name the heap {@code default} and nothing else: one for each write that a stream can carry. */
    private static <Q> List<Q> requests(MethodDescriptor<Q, ?> method) {
        var type = (MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller();
        Message empty = (Message) type.getMessagePrototype();
        Stream<Message> requests = empty instanceof WriteStreamRequest
                ? empty.getDescriptorForType().getOneofs().getFirst().getFields().stream()
                        .map(write -> empty.toBuilder()
                                .setField(write, onDefault((Message) empty.getField(write)))
                                .build())
                : Stream.of(onDefault(empty));
        return requests.map(type.getMessageClass()::cast).toList();
    }

    /** A batch gets an op that only reads, since an empty one counts as a write. */
    private static Message onDefault(Message empty) {
        if (empty instanceof BatchRequest) {
            return BatchRequest.newBuilder()
                    .setHeap("default")
                    .addOps(Op.newBuilder().setKind(OpKind.OP_KIND_GET).setRoot("a"))
                    .build();
        }
        return empty.toBuilder()
                .setField(empty.getDescriptorForType().findFieldByName("heap"), "default")
                .build();
    }

    private static <Q> String outcome(Rpc rpc, MethodDescriptor<Q, ?> method, Q request) {
        try {
            rpc.exchange(method, List.of(request));
            return "served";
        } catch (Refused refused) {
            return refused.code();
        }
    }

    private static Client client(Transport transport, Access access) {
        return transport == Transport.REST
                ? new RestClient(https.with("Authorization", "Bearer " + secret(access)), "default")
                : new GrpcClient(with(secret(access)), "default", transport == Transport.GRPC_STREAMS);
    }

    private static Rpc with(String secret) {
        return anonymous.withAuthorization("Bearer " + secret);
    }

    private static String secret(Access access) {
        return "secret-of-" + access;
    }

    private static List<String> token(int index, String secret, String heap, Access access) {
        String prefix = "--rootset.tokens[" + index + "].";
        return List.of(prefix + "secret=" + secret, prefix + "heaps=" + heap, prefix + "access=" + access);
    }

    private static Path makeKeys() throws Exception {
        Path keys = folder.resolve("keys.p12");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(), "-keystore", keys.toString()));
        command.addAll(List.of(
                ("-genkeypair -keyalg EC -dname CN=test -ext san=ip:127.0.0.1,dns:rootset.test -storepass " + PASSWORD)
                        .split(" ")));
        Process keytool = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(keytool.getInputStream().readAllBytes(), UTF_8);
        assertThat(keytool.waitFor()).as(output).isZero();
        return keys;
    }
}
