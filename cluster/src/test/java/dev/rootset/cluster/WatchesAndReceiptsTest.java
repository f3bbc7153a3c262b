package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static dev.rootset.cluster.TestCluster.largeJson;
import static dev.rootset.cluster.TestCluster.put;
import static dev.rootset.cluster.TestCluster.refusal;
import static dev.rootset.cluster.TestCluster.retrying;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Watches and long receipts on four nodes, of which the last has no replica of the default heap. */
class WatchesAndReceiptsTest {
    private static final String HEAP = Store.DEFAULT_HEAP;
    private static final MemoryBudget SERVING = MemoryBudget.ofThisProcess();

    @TempDir
    static Path folder;

    @AutoClose
    static TestCluster cluster;

    private static ClusterStore outsider;

    @BeforeAll
    static void start() {
        cluster = new TestCluster(folder, 4).startAll();
        outsider = cluster.node("n4");
    }

    /** A call has no budget of its own unless a test binds one, so this is what the nodes hold for each other. */
    @AfterEach
    void nothingStaysCharged() {
        await().until(() -> SERVING.heapBytes() + SERVING.nativeBytes() == 0);
    }

    @Test
    void aShortWriteGetsItsLongReceiptThroughEveryNode() {
        String json = largeJson(3 << 20);
        put(outsider, HEAP, "long", json);
        for (ClusterStore node : cluster.nodes()) {
            MemoryBudget asking = MemoryBudget.forJavaHeap(256 << 20);
            Submission write = keyed("""
                    {"ops":[{"op":"get","root":"long"},{"op":"get","root":"none"},{"op":"put","root":"seen","value":1}]}""");
            try (RequestBudget budget = asking.open(() -> false)) {
                Receipt first = budget.bind(
                        () -> retrying(() -> Outcomes.await(node.heap(HEAP).submit(write))));
                Receipt again = retrying(() -> node.heap(HEAP).write(write));
                assertThat(again.replayed()).isTrue();
                assertThat(again.result().revision()).isEqualTo(first.result().revision());
                for (Receipt receipt : List.of(first, again)) {
                    List<Receipt.Result> results = receipt.details().results();
                    assertThat(new String(((Receipt.Found) results.getFirst()).json(), UTF_8).equals(json))
                            .isTrue();
                    assertThat(results.getLast()).isEqualTo(new Receipt.Missing(ErrorCode.NO_SUCH_ROOT));
                }
                assertThat(asking.heapBytes() + SERVING.heapBytes()).isGreaterThanOrEqualTo(3 << 20);
            }
        }
    }

    @Test
    void aReceiptThatTheCallerHasNoRoomForIsNeverTakenForAWriteWithNoEffect() {
        put(outsider, HEAP, "roomy", largeJson(1 << 20));
        Submission write = keyed("""
                {"ops":[{"op":"get","root":"roomy"},{"op":"put","root":"roomy","value":null}]}""");
        try (RequestBudget small = MemoryBudget.forJavaHeap(1 << 20).open(() -> false)) {
            await().untilAsserted(() -> assertThat(catchThrowableOfType(
                            StoreException.class,
                            () -> small.bind(() -> outsider.heap(HEAP).write(write))))
                    .hasMessageContaining("was lost")
                    .returns(ErrorCode.OUTCOME_UNKNOWN, StoreException::code));
        }
        Receipt receipt = retrying(() -> outsider.heap(HEAP).write(write));
        assertThat(receipt.replayed()).isTrue();
        assertThat(((Receipt.Found) receipt.details().results().getFirst()).json().length)
                .isGreaterThan(1 << 20);
    }

    @Test
    void theRouterRepeatsAWriteWithAKeyWhoseAnswerWasLost() {
        put(outsider, HEAP, "retried", largeJson(1 << 20));
        Submission write = keyed("""
                {"ops":[{"op":"get","root":"retried"},{"op":"put","root":"retried","value":null}]}""");
        // The first attempt's receipt finds no room here, and further attempts have a budget of their own.
        try (RequestBudget small = MemoryBudget.forJavaHeap(1 << 20).open(() -> false)) {
            Receipt receipt = small.bind(
                    () -> retrying(() -> Outcomes.await(outsider.heap(HEAP).submit(write))));
            assertThat(((Receipt.Found) receipt.details().results().getFirst()).json().length)
                    .isGreaterThan(1 << 20);
        }
    }

    @Test
    void aSlowWatcherOnEveryNodeSkipsToTheLatest() {
        for (ClusterStore node : cluster.nodes()) {
            put(outsider, HEAP, "slow", "0");
            try (Subscription events = watch(node, HEAP, "slow")) {
                assertThat(text(next(events))).isEqualTo("0");
                IntStream.rangeClosed(1, 10).forEach(value -> put(outsider, HEAP, "slow", Integer.toString(value)));
                // A read makes the replica catch up.
                TestCluster.get(node, HEAP, "slow", Format.PLAIN);
                assertThat(eventsUntil(events, "10").size()).isLessThan(10);
                String json = largeJson(2 << 20);
                put(outsider, HEAP, "slow", json);
                assertThat(eventsUntil(events, json)).hasSize(1);
            }
        }
    }

    @Test
    void aWatchOutlastsEachReplicaAndReturnsToItsOwnNode() {
        put(outsider, HEAP, "lasting", "0");
        try (Subscription outside = watch(outsider, HEAP, "lasting");
                Subscription inside = watch(cluster.node("n2"), HEAP, "lasting")) {
            List<Subscription> both = List.of(outside, inside);
            both.forEach(events -> eventsUntil(events, "0"));
            List<CompletableFuture<WatchEvent>> awaited =
                    both.stream().map(Subscription::next).toList();
            move("n2", "n4");
            move("n4", "n2");
            assertThat(awaited).as("nothing has changed").noneMatch(CompletableFuture::isDone);
            put(outsider, HEAP, "lasting", "1");
            assertThat(awaited)
                    .allSatisfy(event -> assertThat(text(Outcomes.await(event))).isEqualTo("1"));

            outside.close();
            CompletableFuture<WatchEvent> idle = inside.next();
            // A stream between nodes is charged for as long as it is open.
            await().until(() -> SERVING.heapBytes() < 20 << 10);
            put(outsider, HEAP, "lasting", "2");
            assertThat(text(Outcomes.await(idle))).isEqualTo("2");
        }
    }

    @Test
    void everyWatchOfADroppedHeapEnds() {
        retrying(() -> outsider.putHeap("brief", null, null));
        put(outsider, "brief", "it", "0");
        List<Subscription> watches =
                cluster.nodes().stream().map(node -> watch(node, "brief", "it")).toList();
        watches.forEach(events -> eventsUntil(events, "0"));
        List<CompletableFuture<WatchEvent>> awaited =
                watches.stream().map(Subscription::next).toList();
        refusal(ErrorCode.NO_SUCH_HEAP, () -> {
            outsider.dropHeap("brief");
            outsider.dropHeap("brief");
            return null;
        });
        awaited.forEach(event -> refusal(ErrorCode.NO_SUCH_HEAP, () -> Outcomes.await(event)));
        watches.forEach(Subscription::close);
    }

    private static void move(String from, String to) {
        retrying(() -> {
            outsider.move(HEAP, from, to);
            return null;
        });
        await().until(() -> !Files.exists(cluster.groupFolder(from, HEAP)));
    }

    private static Submission keyed(String batch) {
        IdempotencyKey key = IdempotencyKey.of(UUID.randomUUID().toString(), new byte[0], Duration.ofMinutes(10));
        return new Submission(new Operation.Basic(new Write.Batch(Body.of(batch, Format.PLAIN))), key, true);
    }

    private static Subscription watch(ClusterStore node, String heap, String root) {
        Selection selection = new Selection.Graph(Read.of(new Target.Root(root), Format.PLAIN));
        return retrying(() -> node.heap(heap)).watch(new Watch(selection, JsonEncoding.INSTANCE, false), null);
    }

    private static WatchEvent next(Subscription events) {
        return Outcomes.await(events.next());
    }

    /** Takes events until one shows this value, and returns their revisions. */
    private static List<Long> eventsUntil(Subscription events, String json) {
        List<Long> revisions = new ArrayList<>();
        WatchEvent event;
        do {
            event = next(events);
            revisions.add(event.revision());
        } while (!text(event).equals(json));
        assertThat(revisions).isSorted();
        return revisions;
    }

    private static String text(WatchEvent event) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        ((WatchEvent.Value) event).chunks().forEach(bytes::writeBytes);
        return bytes.toString(UTF_8);
    }
}
