package dev.rootset.service.grpc;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.behaviour.Client;
import dev.rootset.service.behaviour.Events;
import dev.rootset.service.behaviour.GrpcClient;
import dev.rootset.service.behaviour.Refused;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.v1.Format;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Node;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.Value;
import dev.rootset.v1.WriteStreamRequest;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.netty.NettyChannelBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A server with 128 MiB of Java heap, and as much for Netty's buffers, which exits if the first runs out. Each crowd
 * would need more than either if nothing held it back.
 */
@Tag("slow")
class GrpcOverloadIT {
    private static final String HEAP = "default";
    private static final String SERVED = "served";
    private static final String UNAVAILABLE = "unavailable";
    private static final int WATCHERS = 100;
    private static final int PART_BYTES = 256 << 10;
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final ByteString LARGE_JSON = ByteString.copyFromUtf8("[\"" + "x".repeat(3_500_000) + "\"]");

    @TempDir
    static Path folder;

    @AutoClose
    static ServerProcess server;

    private static ManagedChannel channel;
    private static Rpc rpc;

    @BeforeAll
    static void start() {
        server = ServerProcess.start(folder, "-Xmx128m", "--rootset.limits.watchers=" + WATCHERS);
        channel = Rpc.connect("127.0.0.1", server.grpcPort());
        rpc = new Rpc(channel);
    }

    @AfterAll
    static void disconnect() {
        channel.shutdownNow();
    }

    @AfterEach
    void theServerIsUnharmedAndHasRoomAgain() {
        assertAlive();
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .until(() -> outcome(() -> put("after", LARGE_JSON)).equals(SERVED));
        assertThat(server.log()).doesNotContain("MemoryError", " ERROR ");
    }

    @Test
    void aTableOfNearlyHalfTheJavaHeapGoesInAndOut() throws Exception {
        int parts = 220;
        writeTable("table", parts);
        var call = rpc.open(RootsetGrpc.getGetStreamMethod());
        call.write(get("table", Format.FORMAT_TABLE));
        call.halfClose();
        long textBytes = 0;
        for (GetResponse part = call.read(); part != null; part = call.read()) {
            textBytes += part.getNodesList().stream()
                    .flatMap(node -> node.getArray().getValuesList().stream())
                    .mapToLong(value -> value.getTextBytes().size())
                    .sum();
        }
        assertThat(textBytes).isEqualTo((long) parts * PART_BYTES);
        assertRefused("too-large", () -> rpc.call(RootsetGrpc.getGetMethod(), get("table", Format.FORMAT_TABLE)));
    }

    @Test
    void watchersStopAtTheirLimitAllHearOfAWriteAndAreFreedByACancel() {
        Client heap = new GrpcClient(rpc, HEAP, false);
        heap.put("watched", "1");
        List<Events> crowd =
                Stream.generate(() -> heap.watch("watched")).limit(WATCHERS).toList();
        assertThat(assertRefused(UNAVAILABLE, () -> heap.watch("watched"))).contains("rootset.limits.watchers");
        awaitWatchers(WATCHERS);

        heap.put("watched", "2");
        for (Events events : crowd) {
            assertThat(events.nextJson()).isEqualTo("1");
            assertThat(events.nextJson()).isEqualTo("2");
            events.close();
        }
        awaitWatchers(0);
        heap.watch("watched").close();
    }

    @Test
    void aSmallCompressedMessageThatWouldSwellIsRefused() {
        Value[] nulls =
                Collections.nCopies(2_000_000, Value.getDefaultInstance()).toArray(Value[]::new);
        Rpc gzip = new Rpc(channel, CallOptions.DEFAULT.withCompression("gzip"));
        assertRefused(
                "limit-exceeded",
                () -> gzip.call(
                        RootsetGrpc.getPutRootMethod(),
                        putRoot("nulls").addNodes(Nodes.array("", nulls)).build()));
    }

    @Test
    void aCrowdOfLargeMessagesIsServedOrToldToComeAgain() {
        assertSomeAreServed(60, () -> put("crowd", LARGE_JSON));
    }

    @Test
    void aMessageThatTricklesInAmongOtherFramesHoldsOnlyItsOwnBytes() throws IOException {
        byte[] message = putRoot("trickle")
                .setJson(ByteString.copyFromUtf8("[\"" + "x".repeat(900) + "\"]"))
                .build()
                .toByteArray();
        String method = RootsetGrpc.getPutRootMethod().getFullMethodName();
        try (RawFrames call = new RawFrames(server.grpcPort(), method, message.length)) {
            for (byte unit : message) {
                call.data(unit);
                for (int i = 0; i < 16; i++) {
                    call.filler();
                }
            }
            assertThat(call.finish()).as("the answer has a message").isTrue();
        }
    }

    @Test
    void aCrowdOfLargeStreamsIsServedOrToldToComeAgain() {
        assertSomeAreServed(40, () -> writeTable("crowd", 20));
    }

    @Test
    void aCrowdThatReadsNoAnswersLeavesRoomForSmallCalls() {
        put("unread", LARGE_JSON);
        // A narrow window keeps the answers in the server, where a wide one would take them into this process.
        ManagedChannel narrow = NettyChannelBuilder.forAddress(
                        "127.0.0.1", server.grpcPort(), InsecureChannelCredentials.create())
                .proxyDetector(_ -> null)
                .flowControlWindow(16 << 10)
                .build();
        Queue<Status.Code> ends = new ConcurrentLinkedQueue<>();
        try {
            for (int round = 0; round < 50; round++) {
                for (Format format : List.of(Format.FORMAT_PLAIN, Format.FORMAT_TABLE)) {
                    askAndDoNotRead(narrow, RootsetGrpc.getGetMethod(), get("unread", format), ends);
                    askAndDoNotRead(narrow, RootsetGrpc.getGetStreamMethod(), get("unread", format), ends);
                }
            }
            await().atMost(PATIENCE).until(() -> ends.size() >= 50);
            assertAlive();
            put("small", ByteString.copyFromUtf8("[1]"));
            assertThat(rpc.call(RootsetGrpc.getGetMethod(), get("small", Format.FORMAT_PLAIN))
                            .getJson()
                            .toStringUtf8())
                    .isEqualTo("[1]");
            assertThat(List.copyOf(ends)).containsOnly(Status.Code.UNAVAILABLE);
        } finally {
            narrow.shutdownNow();
        }
    }

    private static void awaitWatchers(int count) {
        await().atMost(PATIENCE).pollDelay(Duration.ZERO).until(() -> server.metric("rootset_watchers") == count);
    }

    private static void assertAlive() {
        server.awaitReady().http().get("/actuator/health/liveness").expect(200);
    }

    /** A whole crowd may be refused while memory is on its way back, and then it comes again. */
    private static void assertSomeAreServed(int size, Runnable call) {
        await().atMost(PATIENCE).pollDelay(Duration.ZERO).pollInSameThread().until(() -> {
            List<String> outcomes = crowd(size, call);
            assertThat(outcomes).isSubsetOf(SERVED, UNAVAILABLE);
            return outcomes.contains(SERVED);
        });
    }

    /** Makes this many calls at once, and asks for the server's liveness until all have ended. */
    private static List<String> crowd(int size, Runnable call) {
        List<CompletableFuture<String>> calls = Stream.generate(
                        () -> CompletableFuture.supplyAsync(() -> outcome(call), Thread::startVirtualThread))
                .limit(size)
                .toList();
        await().atMost(PATIENCE).pollInSameThread().until(() -> {
            assertAlive();
            return calls.stream().allMatch(CompletableFuture::isDone);
        });
        return calls.stream().map(CompletableFuture::join).toList();
    }

    private static String outcome(Runnable call) {
        try {
            call.run();
            return SERVED;
        } catch (Refused refusal) {
            return refusal.code();
        }
    }

    private static void askAndDoNotRead(
            ManagedChannel over,
            MethodDescriptor<GetRequest, GetResponse> method,
            GetRequest request,
            Queue<Status.Code> ends) {
        ClientCall<GetRequest, GetResponse> call = over.newCall(method, CallOptions.DEFAULT);
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        ends.add(status.getCode());
                    }
                },
                new Metadata());
        call.sendMessage(request);
        call.halfClose();
    }

    private static void put(String root, ByteString json) {
        rpc.call(RootsetGrpc.getPutRootMethod(), putRoot(root).setJson(json).build());
    }

    /** Streams one array, with a long text in each message. */
    private static void writeTable(String root, int parts) {
        Node part = Nodes.more(Nodes.array("", Nodes.text("x".repeat(PART_BYTES))));
        List<WriteStreamRequest> messages = new ArrayList<>(Collections.nCopies(
                parts, WriteStreamRequest.newBuilder().addNodes(part).build()));
        messages.addFirst(
                WriteStreamRequest.newBuilder().setPutRoot(putRoot(root)).build());
        messages.add(WriteStreamRequest.newBuilder().addNodes(Nodes.array("")).build());
        rpc.exchange(RootsetGrpc.getWriteStreamMethod(), messages);
    }

    private static PutRootRequest.Builder putRoot(String root) {
        return PutRootRequest.newBuilder().setHeap(HEAP).setRoot(root);
    }

    private static GetRequest get(String root, Format format) {
        return GetRequest.newBuilder()
                .setHeap(HEAP)
                .setRoot(root)
                .setFormat(format)
                .build();
    }
}
