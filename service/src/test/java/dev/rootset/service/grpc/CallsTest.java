package dev.rootset.service.grpc;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.rootset.service.access.Tokens;
import dev.rootset.service.behaviour.Events;
import dev.rootset.service.behaviour.GrpcClient;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Port;
import dev.rootset.service.heaps.LongPolls;
import dev.rootset.service.heaps.Watchers;
import dev.rootset.service.loop.Connections;
import dev.rootset.service.loop.EventLoops;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.v1.CreateBlobRequest;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.ListFinalizedRequest;
import dev.rootset.v1.ListRetainersRequest;
import dev.rootset.v1.ListRootsRequest;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WatchRequest;
import dev.rootset.v1.WatchResponse;
import dev.rootset.v1.WriteResponse;
import dev.rootset.v1.WriteStreamRequest;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthCheckResponse;
import io.grpc.health.v1.HealthCheckResponse.ServingStatus;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.BlockingClientCall;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.support.StaticApplicationContext;
import org.springframework.mock.env.MockEnvironment;

/** What a call holds and when it lets go, seen from a store whose every step the test controls. */
class CallsTest {
    /** Well above what HTTP/2's windows and both sides' buffers can hold. */
    private static final long HELD_BACK_BYTES = 32 << 20;

    private static final int BODY_BYTES = 1 << 20;
    private static final int HEAP_BYTES = 8 << 20;
    private static final int CONNECTIONS = 8;
    private static final int POOL_BYTES = 8 << 20;
    private static final ByteString CHUNK = ByteString.copyFrom(new byte[Call.CHUNK_BYTES]);
    private static final GetRequest GET = GetRequest.newBuilder().setRoot("a").build();

    private final MemoryBudget memory = new MemoryBudget(HEAP_BYTES, POOL_BYTES, Duration.ZERO);
    private final EventLoops loops = new EventLoops();
    private final AtomicBoolean ready = new AtomicBoolean();
    private final StoreHealth health = new StoreHealth(ready::get);
    private final CompletableFuture<Object> released = new CompletableFuture<>();

    /** Answers every call on a heap. */
    private volatile InvocationHandler heap;

    private Server server;
    private ManagedChannel channel;
    private Rpc rpc;

    @BeforeEach
    void start() throws IOException {
        ServedHeap stored = proxy(ServedHeap.class, (self, method, arguments) -> {
            if (method.getDeclaringClass() == Object.class) {
                return method.getName().equals("equals")
                        ? Objects.equals(Proxy.getInvocationHandler(self), Proxy.getInvocationHandler(arguments[0]))
                        : (Object) 0;
            }
            // As a cluster's heap does, since the tests' answers may wait.
            RequestBudget.current().beforeBlocking();
            return heap.invoke(self, method, arguments);
        });
        Store store = proxy(Store.class, (_, _, _) -> stored);
        Port port = new Port(loops, new Connections(CONNECTIONS));
        NettyServerBuilder builder = NettyServerBuilder.forAddress(
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .addService(GrpcConfiguration.service(
                        store,
                        new Methods(new Tokens(new MockEnvironment()), memory, port),
                        BODY_BYTES,
                        Duration.ofMinutes(10),
                        new LongPolls(),
                        watchers()))
                .addService(health)
                .intercept(new GrpcConfiguration().grpcTokenlessCalls(port));
        port.applyTo(builder);
        server = builder.build().start();
        channel = Rpc.connect(InetAddress.getLoopbackAddress().getHostAddress(), server.getPort());
        rpc = new Rpc(channel);
    }

    @AfterEach
    void stopAndFindAllMemoryReturned() {
        channel.shutdownNow();
        server.shutdownNow();
        awaitHeldBytes(bytes -> bytes == 0);
        loops.close();
    }

    @Test
    void aClientThatDoesNotReadHoldsTheAnswerBackAndACancelClosesIt() throws Exception {
        AtomicLong written = new AtomicLong();
        CompletableFuture<Thread> handler = new CompletableFuture<>();
        heap = reading(out -> {
            handler.complete(Thread.currentThread());
            while (true) {
                CHUNK.writeTo(out);
                written.addAndGet(CHUNK.size());
            }
        });
        BlockingClientCall<GetRequest, GetResponse> call = rpc.start(RootsetGrpc.getGetStreamMethod(), GET);
        assertThat(handler.get().isVirtual()).isTrue();
        await().atMost(Duration.ofMinutes(1))
                .during(Duration.ofMillis(200))
                .until(() -> handler.get().getState() == Thread.State.WAITING);
        assertThat(written.get()).isLessThan(HELD_BACK_BYTES);

        for (long read = 0; read <= HELD_BACK_BYTES; ) {
            read += call.read().getJson().size();
        }
        assertThat(released).isNotDone();
        call.cancel("enough", null);
        assertThat(released.get()).isEqualTo("closed");
    }

    @Test
    void aReadThatIsBrokenOffNeverLooksWhole() {
        heap = reading(out -> {
            CHUNK.writeTo(out);
            throw new StoreException(ErrorCode.UNAVAILABLE, "broken off");
        });
        assertRefused("unavailable", () -> rpc.exchange(RootsetGrpc.getGetStreamMethod(), List.of(GET)));
        assertThat(released).isCompletedWithValue("closed");
    }

    @Test
    void aStoreThatDoesNotReadHoldsTheUploadBackAndACancelIsNotItsEnd() throws Exception {
        CountDownLatch resume = new CountDownLatch(1);
        CountDownLatch entered = new CountDownLatch(1);
        heap = (_, _, arguments) -> {
            entered.countDown();
            resume.await();
            try {
                return released.complete(upload(arguments[0]).transferTo(OutputStream.nullOutputStream()));
            } catch (IOException e) {
                released.complete(e);
                throw new UncheckedIOException(e);
            }
        };
        BlockingClientCall<CreateBlobRequest, WriteResponse> call = rpc.open(RootsetGrpc.getCreateBlobMethod());
        CreateBlobRequest part = CreateBlobRequest.newBuilder().setData(CHUNK).build();
        call.write(part);
        entered.await();
        assertThatThrownBy(() -> {
                    for (long sent = 0; sent < HELD_BACK_BYTES; sent += CHUNK.size()) {
                        call.write(part, 300, TimeUnit.MILLISECONDS);
                    }
                })
                .isInstanceOf(TimeoutException.class);

        resume.countDown();
        call.write(part);
        call.cancel("enough", null);
        assertThat(released.get()).isInstanceOf(IOException.class);
    }

    @Test
    void aDeadlineEndsALongPoll() throws Exception {
        CompletableFuture<Thread> handler = new CompletableFuture<>();
        heap = (_, _, arguments) -> {
            if (arguments[2] instanceof Duration wait && wait.isPositive()) {
                handler.complete(Thread.currentThread());
                LockSupport.parkNanos(Duration.ofHours(1).toNanos());
            }
            return List.of();
        };
        ListFinalizedRequest poll =
                ListFinalizedRequest.newBuilder().setWaitSeconds(3_600).build();
        // On a busy machine a short deadline may pass before the handler begins.
        for (long millis = 200; !handler.isDone(); millis *= 2) {
            Rpc hurried = new Rpc(channel, CallOptions.DEFAULT.withDeadlineAfter(millis, TimeUnit.MILLISECONDS));
            assertThatThrownBy(() -> hurried.call(RootsetGrpc.getListFinalizedMethod(), poll))
                    .hasMessageContaining("DEADLINE_EXCEEDED");
        }
        assertThat(handler.get().join(Duration.ofMinutes(1))).isTrue();
    }

    @Test
    void anAbandonedWriteIsNotMadeAndGivesItsMemoryBack() throws Exception {
        AtomicInteger writes = new AtomicInteger();
        heap = (_, _, _) -> receipt(writes.incrementAndGet(), _ -> {}, Receipt.Details.NONE);
        PutRootRequest put = PutRootRequest.newBuilder()
                .setJson(ByteString.copyFrom(new byte[BODY_BYTES]))
                .build();
        BlockingClientCall<WriteStreamRequest, WriteResponse> call = rpc.open(RootsetGrpc.getWriteStreamMethod());
        call.write(WriteStreamRequest.newBuilder().setPutRoot(put).build());
        awaitHeldBytes(bytes -> bytes >= 2 * BODY_BYTES);

        call.cancel("enough", null);
        awaitHeldBytes(bytes -> bytes == 0);
        assertThat(writes).hasValue(0);
    }

    @Test
    void aCancelReachesTheBudgetOfAReadThatIsRunning() throws Exception {
        CountDownLatch entered = new CountDownLatch(1);
        heap = (_, _, _) -> {
            entered.countDown();
            try {
                while (true) {
                    RequestBudget.current().checkCancelled();
                    LockSupport.parkNanos(1_000_000);
                }
            } finally {
                released.complete("stopped");
            }
        };
        var call = rpc.start(RootsetGrpc.getListRetainersMethod(), ListRetainersRequest.getDefaultInstance());
        entered.await();
        assertThat(released).isNotDone();
        call.cancel("enough", null);
        assertThat(released.get(1, TimeUnit.MINUTES)).isEqualTo("stopped");
    }

    @Test
    void anAnswerIsChargedOutsideTheJavaHeapUntilTheClientHasReadIt() throws Exception {
        // An answer that the client does not ask for stops at its window.
        ManagedChannel narrow = connectNarrowly();
        int sizeBytes = 3 << 20;
        heap = reading(sizeBytes, out -> out.write(new byte[sizeBytes]));
        try {
            ClientCall<GetRequest, GetResponse> call = narrow.newCall(RootsetGrpc.getGetMethod(), CallOptions.DEFAULT);
            CompletableFuture<GetResponse> answer = new CompletableFuture<>();
            call.start(
                    new ClientCall.Listener<>() {
                        @Override
                        public void onMessage(GetResponse message) {
                            answer.complete(message);
                        }
                    },
                    new Metadata());
            call.sendMessage(GET);
            call.halfClose();
            released.get(1, TimeUnit.MINUTES);
            await().atMost(Duration.ofMinutes(1)).until(() -> memory.heapBytes() < Call.CHUNK_BYTES);
            assertThat(memory.nativeBytes()).isGreaterThanOrEqualTo(sizeBytes);

            call.request(1);
            assertThat(answer.get(1, TimeUnit.MINUTES).getJson().size()).isEqualTo(sizeBytes);
            awaitHeldBytes(bytes -> bytes == 0);
        } finally {
            narrow.shutdownNow();
        }
    }

    @Test
    void whileLargeRequestsFillTheMemoryOnlySmallCallsAreServed() {
        AtomicInteger writes = new AtomicInteger();
        heap = (_, method, _) -> method.getName().equals("finalized")
                ? List.of()
                : receipt(writes.incrementAndGet(), _ -> {}, Receipt.Details.NONE);
        PutRootRequest.Builder put = PutRootRequest.newBuilder();
        ListFinalizedRequest poll =
                ListFinalizedRequest.newBuilder().setWaitSeconds(1).build();
        try (RequestBudget other = memory.open(() -> false)) {
            other.chargeHeap(HEAP_BYTES);
            PutRootRequest large =
                    put.setJson(ByteString.copyFrom(new byte[BODY_BYTES])).build();
            assertRefused("unavailable", () -> rpc.call(RootsetGrpc.getPutRootMethod(), large));
            assertRefused("unavailable", () -> rpc.call(RootsetGrpc.getListFinalizedMethod(), poll));
            rpc.call(
                    RootsetGrpc.getPutRootMethod(),
                    put.setJson(Nodes.bytes('1')).build());
        }
        assertThat(writes).hasValue(1);
    }

    @Test
    void aWriteThatFindsTheMemoryFullAfterItsCommitIsStillAnswered() {
        int labels = 5_000;
        PutRootRequest put = PutRootRequest.newBuilder()
                .addAllNodes(IntStream.range(0, labels)
                        .mapToObj(label -> Nodes.map("n" + label))
                        .toList())
                .build();
        WriteResult.Labels ids =
                each -> put.getNodesList().forEach(node -> each.accept(node.getId(), "o_" + node.getId()));
        try (RequestBudget other = memory.open(() -> false)) {
            heap = (_, _, _) -> {
                other.chargeHeap(HEAP_BYTES - memory.heapBytes());
                other.chargeNative(2L * POOL_BYTES);
                other.awaitRoom();
                return receipt(1, ids, Receipt.Details.NONE);
            };
            assertThat(rpc.call(RootsetGrpc.getPutRootMethod(), put).getIdsMap())
                    .hasSize(labels)
                    .containsEntry("n7", "o_n7");
        }
    }

    @Test
    void theResultsOfABatchAreSentThoughTheMemoryIsFullAfterItsCommit() {
        int sizeBytes = 3 << 20;
        Receipt.Details details = new Receipt.Details(
                List.of(), List.of(new Receipt.Found(new byte[sizeBytes], "e")), Map.of(), 0, List.of());
        try (RequestBudget other = memory.open(() -> false)) {
            other.chargeHeap(HEAP_BYTES);
            other.chargeNative(2L * POOL_BYTES);
            other.awaitRoom();
            heap = (_, _, _) -> receipt(1, _ -> {}, details);
            for (boolean streams : List.of(false, true)) {
                assertThat(new GrpcClient(rpc, "a", streams)
                                .batch("[]")
                                .getResults(0)
                                .getJson()
                                .size())
                        .isEqualTo(sizeBytes);
            }
        }
    }

    @Test
    void aWatcherThatDoesNotReadIsNotAskedForAnotherEventAndACancelClosesIt() {
        AtomicInteger asked = new AtomicInteger();
        heap = watching(1 << 20, asked);
        ManagedChannel narrow = connectNarrowly();
        try (Events events = new GrpcClient(new Rpc(narrow), "a", false).watch("a")) {
            await().during(Duration.ofMillis(200)).pollDelay(Duration.ZERO).until(() -> asked.get() == 1);
            assertThat(events.next().getJson().size()).isEqualTo(1 << 20);
            assertThat(events.next().getRevision()).isEqualTo(2);
            assertThat(released).isNotDone();
        } finally {
            assertThat(released).succeedsWithin(Duration.ofMinutes(1));
            narrow.shutdownNow();
        }
    }

    @Test
    void whenMemoryIsShortAnEventComesInSmallerMessages() throws Exception {
        int sizeBytes = 10_000;
        heap = watching(sizeBytes, new AtomicInteger());
        WatchRequest watch = WatchRequest.newBuilder().setRoot("a").build();
        var plenty = rpc.start(RootsetGrpc.getWatchMethod(), watch);
        assertThat(plenty.read().getJson().size()).isEqualTo(sizeBytes);
        plenty.cancel("enough", null);
        awaitHeldBytes(bytes -> bytes == 0);
        try (RequestBudget other = memory.open(() -> false)) {
            other.chargeHeap(HEAP_BYTES * 3 / 4);
            var scarce = rpc.start(RootsetGrpc.getWatchMethod(), watch);
            int receivedBytes = 0;
            for (boolean more = true; more; ) {
                WatchResponse part = scarce.read();
                assertThat(part.getJson().size()).isLessThan(Call.FREE_ANSWER_BYTES);
                receivedBytes += part.getJson().size();
                more = part.getMore();
            }
            assertThat(receivedBytes).isEqualTo(sizeBytes);
        }
    }

    @Test
    void aPageIsCutToFitAMessageAndSaysWhereToGoOn() {
        List<RootPage.Entry> roots = IntStream.range(0, 5_000)
                .mapToObj(number -> new RootPage.Entry("n".repeat(1_000) + number, null, Lifetime.PERMANENT))
                .toList();
        heap = (_, _, arguments) -> {
            int limit = (int) arguments[2];
            return new RootPage(roots.subList(0, limit), roots.get(limit - 1).name(), 1, "of " + limit);
        };
        ListRootsResponse page = rpc.call(
                RootsetGrpc.getListRootsMethod(),
                ListRootsRequest.newBuilder().setLimit(roots.size()).build());
        assertThat(page.getEtag()).isEqualTo("of " + page.getRootsCount());
        assertThat(page.getRootsCount()).isBetween(4_000, 4_999);
        assertThat(page.getNext()).isEqualTo(roots.get(page.getRootsCount() - 1).name());
    }

    @Test
    void aRefusalThatQuotesMuchTextStillArrives() {
        heap = (_, _, _) -> {
            throw new StoreException(ErrorCode.NO_SUCH_PATH, "cause " + "€".repeat(100_000) + " place");
        };
        assertThat(assertRefused("no-such-path", () -> rpc.call(RootsetGrpc.getGetMethod(), GET)))
                .startsWith("cause €")
                .endsWith("€ place");
    }

    @Test
    void anUploadsOwnRefusalWinsOverTheStoresThatWrapsIt() {
        heap = (_, _, arguments) -> {
            try {
                return upload(arguments[0]).readAllBytes();
            } catch (IOException e) {
                throw new StoreException(ErrorCode.BAD_BACKUP, "the stream failed", e);
            }
        };
        List<CreateBlobRequest> twoHeaps = List.of(
                CreateBlobRequest.newBuilder().setHeap("one").build(),
                CreateBlobRequest.newBuilder().setHeap("other").build());
        assertThat(assertRefused("bad-parameter", () -> rpc.exchange(RootsetGrpc.getCreateBlobMethod(), twoHeaps)))
                .contains("belongs in the first message");
    }

    @Test
    void ofTwoRefusalsOfTheStoreTheOuterOneCounts() {
        heap = (_, _, _) -> {
            StoreException inner = new StoreException(ErrorCode.OUTCOME_UNKNOWN, "inner");
            throw new StoreException(ErrorCode.UNAVAILABLE, "outer", new IOException(inner));
        };
        assertThat(assertRefused("unavailable", () -> rpc.call(RootsetGrpc.getGetMethod(), GET)))
                .isEqualTo("outer");
    }

    @Test
    void aFaultOfTheServerTellsNothingOfIt() {
        heap = (_, _, _) -> {
            throw new IllegalStateException("a planted fault");
        };
        assertThat(assertRefused("internal", () -> rpc.call(RootsetGrpc.getGetMethod(), GET)))
                .doesNotContain("planted");
    }

    @Test
    void healthFollowsTheStoreAndEndsAtShutdown() throws Exception {
        HealthCheckRequest all = HealthCheckRequest.getDefaultInstance();
        HealthCheckRequest ours =
                all.toBuilder().setService("rootset.v1.Rootset").build();
        var watch = rpc.start(HealthGrpc.getWatchMethod(), all);
        assertThat(watch.read().getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
        assertThat(rpc.call(HealthGrpc.getCheckMethod(), ours).getStatus()).isEqualTo(ServingStatus.NOT_SERVING);

        ready.set(true);
        assertThat(rpc.call(HealthGrpc.getCheckMethod(), ours).getStatus()).isEqualTo(ServingStatus.SERVING);
        assertThat(watch.read().getStatus()).isEqualTo(ServingStatus.SERVING);
        assertThatThrownBy(() -> rpc.call(
                        HealthGrpc.getCheckMethod(),
                        all.toBuilder().setService("other").build()))
                .hasMessageContaining("NOT_FOUND");

        health.onApplicationEvent(new ContextClosedEvent(new StaticApplicationContext()));
        assertThat(watch.read().getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
        assertThat(watch.read()).isNull();
    }

    @Test
    void healthWatchersAreBoundedAndLeaveRoomForACheck() throws Exception {
        HealthCheckRequest all = HealthCheckRequest.getDefaultInstance();
        List<BlockingClientCall<HealthCheckRequest, HealthCheckResponse>> watches = new ArrayList<>();
        for (int i = 0; i < 512; i++) {
            watches.add(rpc.start(HealthGrpc.getWatchMethod(), all));
            assertThat(watches.getLast().read().getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
        }
        assertRefused("unavailable", () -> rpc.exchange(HealthGrpc.getWatchMethod(), List.of(all)));
        assertThat(rpc.call(HealthGrpc.getCheckMethod(), all).getStatus()).isEqualTo(ServingStatus.NOT_SERVING);
        assertRefused(
                "limit-exceeded",
                () -> rpc.call(
                        HealthGrpc.getCheckMethod(),
                        all.toBuilder().setService("x".repeat(100_000)).build()));

        watches.removeLast().cancel("enough", null);
        ready.set(true);
        for (var watch : watches) {
            assertThat(watch.read().getStatus()).isEqualTo(ServingStatus.SERVING);
        }
        await().atMost(Duration.ofMinutes(1))
                .ignoreExceptions()
                .until(() -> rpc.start(HealthGrpc.getWatchMethod(), all).read() != null);
    }

    @Test
    void silentConnectionsPastTheLimitAreClosedAndShutNobodyOut() throws Exception {
        List<Socket> silent = new ArrayList<>();
        try {
            while (silent.size() < 3 * CONNECTIONS) {
                silent.add(new Socket(InetAddress.getLoopbackAddress(), server.getPort()));
            }
            assertThat(rpc.call(HealthGrpc.getCheckMethod(), HealthCheckRequest.getDefaultInstance())
                            .getStatus())
                    .isEqualTo(ServingStatus.NOT_SERVING);
            silent.getFirst().setSoTimeout(60_000);
            // It returns at the end of the stream, after the server's settings.
            assertThat(silent.getFirst().getInputStream().readAllBytes()).isNotEmpty();
        } finally {
            for (Socket socket : silent) {
                socket.close();
            }
        }
    }

    private void awaitHeldBytes(LongPredicate condition) {
        await().atMost(Duration.ofMinutes(1))
                .pollDelay(Duration.ZERO)
                .until(() -> condition.test(memory.heapBytes() + memory.nativeBytes()));
    }

    private interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    private InvocationHandler reading(Content content) {
        return reading(Long.MAX_VALUE, content);
    }

    private InvocationHandler reading(long sizeBytes, Content content) {
        Reading reading = new Reading() {
            @Override
            public Head head() {
                return new Head(1, sizeBytes, "\"e\"", false, false, null);
            }

            @Override
            public void writeTo(OutputStream out) throws IOException {
                content.writeTo(out);
            }

            @Override
            public void close() {
                released.complete("closed");
            }
        };
        return (_, _, _) -> new Answer(reading, Lifetime.PERMANENT);
    }

    /** A heap whose watch has an event ready whenever it is asked, and counts the times. */
    private InvocationHandler watching(int eventBytes, AtomicInteger asked) {
        Subscription events = new Subscription() {
            @Override
            public CompletableFuture<WatchEvent> next() {
                return CompletableFuture.completedFuture(
                        new WatchEvent.Changes(asked.incrementAndGet(), "\"e\"", List.of(new byte[eventBytes])));
            }

            @Override
            public void close() {
                released.complete("closed");
            }
        };
        return (_, _, _) -> events;
    }

    private ManagedChannel connectNarrowly() {
        return Rpc.connectNarrowly(InetAddress.getLoopbackAddress().getHostAddress(), server.getPort());
    }

    private static Receipt receipt(long revision, WriteResult.Labels labels, Receipt.Details details) {
        return new Receipt(new WriteResult(null, revision, false, labels, null), details, false);
    }

    private static InputStream upload(Object submission) {
        return ((Write.CreateBlob) ((Operation.Basic) ((Submission) submission).operation()).write()).bytes();
    }

    private static Watchers watchers() {
        return BeanUtils.instantiateClass(
                BeanUtils.getResolvableConstructor(Watchers.class),
                new Binder().bindOrCreate("rootset", Settings.class),
                new SimpleMeterRegistry());
    }

    private static <T> T proxy(Class<T> type, InvocationHandler handler) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }
}
