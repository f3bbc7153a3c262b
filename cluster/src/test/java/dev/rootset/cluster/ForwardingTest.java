package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static dev.rootset.cluster.TestCluster.bytes;
import static dev.rootset.cluster.TestCluster.get;
import static dev.rootset.cluster.TestCluster.largeJson;
import static dev.rootset.cluster.TestCluster.put;
import static dev.rootset.cluster.TestCluster.refusal;
import static dev.rootset.cluster.TestCluster.retrying;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.local.LocalStore;
import dev.rootset.store.request.Selection;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Four nodes, of which the last holds neither the default heap nor the catalog, and so must forward everything. */
class ForwardingTest {
    private static final String HEAP = Store.DEFAULT_HEAP;

    @TempDir
    static Path folder;

    @AutoClose
    static TestCluster cluster;

    private static ClusterStore outsider;

    @BeforeAll
    static void start() {
        cluster = new TestCluster(folder, 4).startAll();
        outsider = cluster.node("n4");
        assertThat(cluster.group(HEAP).replicas())
                .extracting(ClusterStatus.Copy::node)
                .containsExactly("n1", "n2", "n3");
    }

    @Test
    void everyNodeSeesAWriteThroughAnyOtherAtOnce() {
        int value = 0;
        for (ClusterStore writer : cluster.nodes()) {
            put(writer, HEAP, "counter", "[" + ++value + "]");
            for (ClusterStore reader : cluster.nodes()) {
                assertThat(get(reader, HEAP, "counter", Format.PLAIN)).isEqualTo("[" + value + "]");
            }
        }
        assertThat(outsider.forwardedRequests()).isGreaterThanOrEqualTo(5);
    }

    @Test
    void everyKindOfAnswerCrossesWhole() {
        StoredHeap heap = outsider.heap(HEAP);
        WriteResult written = put(outsider, HEAP, "kinds/é", "{\"$id\":\"top\",\"child\":{\"$id\":\"\\ud800\"}}");
        Map<String, String> labels = new HashMap<>();
        written.labels().forEach(labels::put);
        assertThat(labels).containsOnlyKeys("top", "\ud800").containsEntry("top", written.id());
        String child = labels.get("\ud800");

        assertThat(retrying(() -> heap.roots("kinds/", null, 10)).items())
                .containsExactly(new StoredHeap.Root("kinds/é", written.id()));
        assertThat(retrying(() -> heap.why(child))).isEqualTo(new StoredHeap.Reach("kinds/é", null, "/child"));
        assertThat(retrying(() -> heap.retainers(100)))
                .extracting(StoredHeap.Retainer::root)
                .contains("kinds/é");
        assertThat(retrying(heap::stats).revision()).isGreaterThanOrEqualTo(written.revision());
        assertThat(retrying(() -> heap.occupancy(8))).isNotEmpty();

        Lease lease = retrying(() -> heap.write(new Write.GrantLease(600))).lease();
        assertThat(retrying(() -> heap.lease(lease.id()))).isEqualTo(lease);
        assertThat(retrying(() -> heap.leases(null, 100)).items()).contains(lease);

        retrying(() -> heap.write(new Write.PutFinalizer(child, Body.of("\"bye\"", Format.PLAIN))));
        put(outsider, HEAP, "kinds/é", "null");
        await().until(() -> {
            retrying(() -> heap.collect(CycleKind.FULL));
            return !retrying(() -> heap.finalized(null, 10, Duration.ofMillis(1)))
                    .isEmpty();
        });
        assertThat(retrying(() -> heap.finalized(null, 10, Duration.ZERO)))
                .extracting(StoredHeap.Finalized::id)
                .containsExactly(child);
        assertThat(retrying(outsider.heap(HEAP)::figures).pendingEvents()).isEqualTo(1);
        refusal(ErrorCode.COLLECTED, () -> heap.read(Read.of(new Target.Id(child), Format.PLAIN)));
    }

    @Test
    void aReadWithACurrentTagIsAnsweredWithNoGraph() throws IOException {
        put(outsider, HEAP, "tagged", "[1]");
        ServedHeap heap = outsider.heap(HEAP);
        Selection read = new Selection.Graph(Read.of(new Target.Root("tagged"), Format.PLAIN));
        Reading stale = retrying(() -> heap.read(read, JsonEncoding.INSTANCE, "\"other\""))
                .reading();
        assertThat(bytes(stale)).asString().isEqualTo("[1]");

        Reading current = retrying(() ->
                        heap.read(read, JsonEncoding.INSTANCE, stale.head().etag()))
                .reading();
        assertThat(current.head().etag()).isEqualTo(stale.head().etag());
        assertThat(bytes(current)).isEmpty();
    }

    @Test
    void aRefusalKeepsItsCodeAndItsWords() {
        Write bad = new Write.PutRoot("bad", Body.of("{\"a\":]", Format.PLAIN), null, null, Condition.NONE);
        List<String> reasons = cluster.nodes().stream()
                .map(node -> refusal(ErrorCode.BAD_JSON, () -> node.heap(HEAP).write(bad)))
                .distinct()
                .toList();
        assertThat(reasons).singleElement().asString().contains("column");
        refusal(ErrorCode.NO_SUCH_HEAP, () -> outsider.heap("nowhere"));
    }

    @Test
    void writesAndBlobsLargerThanALogEntryReachEveryReplica() {
        String json = largeJson(1 << 20);
        put(outsider, HEAP, "large", json);
        assertThat(get(outsider, HEAP, "large", Format.PLAIN)).isEqualTo(json);

        byte[] blob = new byte[5 << 20];
        new Random(1).nextBytes(blob);
        StoredHeap heap = outsider.heap(HEAP);
        String id = retrying(() -> heap.write(new Write.CreateBlob(new ByteArrayInputStream(blob), null)))
                .id();
        put(outsider, HEAP, "blob", "{\"$ref\":\"" + id + "\"}");
        assertThat(retrying(() -> {
                    ByteArrayOutputStream range = new ByteArrayOutputStream();
                    try (Reading reading = heap.readBlob(id)) {
                        reading.writeTo(range, 1_000_000, 300_000);
                    }
                    return range.toByteArray();
                }))
                .isEqualTo(Arrays.copyOfRange(blob, 1_000_000, 1_300_000));

        String graph = get(outsider, HEAP, "large", Format.GRAPH);
        for (String replica : List.of("n2", "n3", "n1")) {
            assertThat(cluster.readOn(replica, HEAP, "large")).isEqualTo(graph);
            assertThat(Arrays.equals(retrying(() -> bytes(heap.readBlob(id))), blob))
                    .isTrue();
        }
    }

    /** These calls have no budget of their own, so whatever is charged is charged by the node that serves them. */
    @Test
    void theNodeThatServesACallRefusesALargeOneWhileItsMemoryIsFull() {
        MemoryBudget memory = MemoryBudget.ofThisProcess();
        Write large = new Write.PutRoot("full", Body.of(largeJson(8 << 20), Format.PLAIN), null, null, Condition.NONE);
        put(outsider, HEAP, "full", "1");
        await().until(() -> memory.heapBytes() + memory.nativeBytes() == 0);
        try (RequestBudget other = memory.open(() -> false)) {
            // That is all of the share that large requests may use.
            other.chargeHeap(Runtime.getRuntime().maxMemory() / 5);
            await().untilAsserted(() ->
                    assertThatThrownBy(() -> outsider.heap(HEAP).write(large)).hasMessageContaining("overloaded"));
            assertThat(get(outsider, HEAP, "full", Format.PLAIN)).isEqualTo("1");
        }
        await().until(() -> memory.heapBytes() + memory.nativeBytes() == 0);
    }

    @Test
    void anUnreadAnswerIsChargedOnBothNodesUntilItIsClosed() {
        MemoryBudget serving = MemoryBudget.ofThisProcess();
        MemoryBudget asking = MemoryBudget.forJavaHeap(128 << 20);
        put(outsider, HEAP, "unread", largeJson(8 << 20));
        await().until(() -> serving.heapBytes() == 0);
        Read read = Read.of(new Target.Root("unread"), Format.PLAIN);
        try (RequestBudget budget = asking.open(() -> false);
                Reading _ = budget.bind(() -> retrying(() -> outsider.heap(HEAP).read(read)))) {
            assertThat(asking.heapBytes()).isPositive();
            assertThat(serving.heapBytes()).isPositive();
        }
        await().until(() -> serving.heapBytes() + serving.nativeBytes() == 0);
        put(outsider, HEAP, "unread", "null");
    }

    @Test
    void theLabelsOfACommittedWriteCrossEvenWhenTheCallerHasNoRoom() {
        int count = 50_000;
        String json = IntStream.range(0, count)
                .mapToObj(i -> "{\"$id\":\"a-rather-long-label-" + i + "\"}")
                .collect(Collectors.joining(",", "[", "]"));
        MemoryBudget full = new MemoryBudget(0, 0, Duration.ZERO);
        Map<String, String> labels = new HashMap<>();
        try (RequestBudget budget = full.open(() -> false)) {
            budget.bind(() -> put(outsider, HEAP, "labels", json)).labels().forEach(labels::put);
            assertThat(full.nativeBytes()).isPositive();
        }
        assertThat(labels.size()).isEqualTo(count);
        assertThat(get(outsider, HEAP, "labels", Format.GRAPH).contains(labels.get("a-rather-long-label-49999")))
                .isTrue();
        put(outsider, HEAP, "labels", "null");
    }

    @Test
    void aCallerWhoseClientHasLeftStopsWaitingForTheAnswer() {
        StoredHeap heap = outsider.heap(HEAP);
        List<StoredHeap.Finalized> events = retrying(() -> heap.finalized(null, 1_000, Duration.ZERO));
        String last = events.isEmpty() ? null : events.getLast().seq();
        try (RequestBudget left = MemoryBudget.forJavaHeap(128 << 20).open(() -> true)) {
            refusal(ErrorCode.REQUEST_TIMEOUT, () -> left.bind(() -> heap.finalized(last, 1, Duration.ofSeconds(2))));
        }
    }

    @Test
    void anUploadThatBreaksOffStoresNothing() {
        StoredHeap heap = outsider.heap(HEAP);
        String lease =
                retrying(() -> heap.write(new Write.GrantLease(600))).lease().id();
        InputStream failing = new InputStream() {
            @Override
            public int read() throws IOException {
                throw new IOException("the client left");
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                return read();
            }
        };
        assertThatThrownBy(() -> retrying(() -> heap.write(new Write.CreateBlob(
                        new SequenceInputStream(new ByteArrayInputStream(new byte[1 << 20]), failing), lease))))
                .hasRootCauseMessage("the client left");
        put(outsider, HEAP, "later", "1");
        assertThat(retrying(() -> heap.retainers(1000)))
                .noneMatch(holder -> lease.equals(holder.lease()) && holder.retainedObjects() > 0);
    }

    @Test
    void aDroppedHeapIsGoneEverywhereAndItsNameStartsAfresh() {
        retrying(() -> outsider.putHeap("brief", "stop-the-world", 8L << 20));
        assertThat(retrying(() -> cluster.node("n2").putHeap("brief", null, 16L << 20)))
                .isFalse();
        refusal(ErrorCode.OTHER_COLLECTOR, () -> outsider.putHeap("brief", "incremental", null));
        put(outsider, "brief", "old", "1");
        for (ClusterStore node : cluster.nodes()) {
            assertThat(retrying(node::heaps)).contains(new HeapSettings("brief", "stop-the-world", 16L << 20));
        }
        await().until(() -> retrying(outsider.heap("brief")::stats).memory().maxBytes() == 16L << 20);
        Path files = cluster.groupFolder("n4", "brief");
        await().untilAsserted(() -> assertThat(files).exists());
        List<ServedHeap> handles =
                cluster.nodes().stream().map(node -> node.heap("brief")).toList();

        drop("brief");
        handles.forEach(heap -> refusal(ErrorCode.NO_SUCH_HEAP, () -> heap.roots("", null, 1)));
        await().untilAsserted(() -> assertThat(files).doesNotExist());

        retrying(() -> outsider.putHeap("brief", null, null));
        handles.forEach(heap ->
                assertThat(retrying(() -> heap.roots("", null, 1)).items()).isEmpty());
        drop("brief");
        refusal(ErrorCode.DEFAULT_HEAP, () -> {
            outsider.dropHeap(HEAP);
            return null;
        });
    }

    @Test
    void aSingleNodesBackupRestoresIntoTheClusterAndBack(@TempDir Path single) throws Exception {
        try (LocalStore local = LocalStore.open(LocalStore.Config.of(single))) {
            local.awaitReady();
            put(local, HEAP, "ring", "{\"$id\":\"a\",\"next\":{\"$ref\":\"a\"},\"rest\":" + largeJson(600_000) + "}");
            String graph = get(local, HEAP, "ring", Format.GRAPH);
            byte[] backup = backup(local, HEAP);

            byte[] damaged = backup.clone();
            damaged[damaged.length / 2] ^= 1;
            refusal(ErrorCode.BAD_BACKUP, () -> restore(outsider, "moved", damaged));
            refusal(ErrorCode.BAD_BACKUP, () -> restore(outsider, "moved", Arrays.copyOf(backup, backup.length - 1)));
            refusal(ErrorCode.NO_SUCH_HEAP, () -> outsider.heap("moved"));

            despite(ErrorCode.HEAP_EXISTS, () -> restore(cluster.node("n2"), "moved", backup));
            refusal(ErrorCode.HEAP_EXISTS, () -> restore(outsider, "moved", backup));
            put(outsider, "moved", "since", "{}");
            for (ClusterStatus.Copy copy : cluster.group("moved").replicas()) {
                assertThat(cluster.readOn(copy.node(), "moved", "ring")).isEqualTo(graph);
            }

            for (String name : List.of("n3", "n4")) {
                restore(local, "from-" + name, retrying(() -> backup(cluster.node(name), "moved")));
                assertThat(get(local, "from-" + name, "ring", Format.GRAPH)).isEqualTo(graph);
                assertThat(get(local, "from-" + name, "since", Format.PLAIN)).isEqualTo("{}");
            }
        }
        drop("moved");
    }

    @Test
    void aCollectorThatCannotCallOffACycleIsRefusedByName() {
        assertThat(refusal(ErrorCode.BAD_PARAMETER, () -> outsider.putHeap("moving", "cheney", null)))
                .contains("cheney");
        refusal(ErrorCode.NO_SUCH_HEAP, () -> outsider.heap("moving"));
    }

    @Test
    void aRestoreThatItsNodeForgotIsDropped() {
        UUID group = UUID.randomUUID();
        HeapSettings settings = new HeapSettings("half", "generational", 1 << 20);
        HeapChanges.Change begun = retrying(() -> outsider.node().catalog.beginRestore(group, settings, "n2"));
        assertThat(begun.catalog().find(group)).isNotNull();
        refusal(ErrorCode.NO_SUCH_HEAP, () -> outsider.heap("half"));
        await().until(() -> outsider.node().host.catalog().find(group) == null);
    }

    @Test
    void leadersSpreadOverTheNodes() {
        List<String> heaps = List.of("s1", "s2", "s3");
        heaps.forEach(heap -> retrying(() -> outsider.putHeap(heap, null, null)));
        await().untilAsserted(() -> assertThat(outsider.status().heaps())
                .extracting(ClusterStatus.Group::leader)
                .containsExactlyInAnyOrder("n1", "n2", "n3", "n4"));
        heaps.forEach(ForwardingTest::drop);
    }

    private static void drop(String heap) {
        despite(ErrorCode.NO_SUCH_HEAP, () -> outsider.dropHeap(heap));
    }

    /** For a step that is refused in this way if a try with an unknown outcome took effect. */
    private static void despite(ErrorCode code, Runnable step) {
        try {
            retrying(() -> {
                step.run();
                return null;
            });
        } catch (StoreException e) {
            assertThat(e.code()).as(e.getMessage()).isEqualTo(code);
        }
    }

    private static byte[] backup(Store store, String heap) {
        try (InputStream in = store.backup(heap)) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the backup broke off", e);
        }
    }

    private static String restore(Store store, String heap, byte[] backup) {
        store.restore(heap, null, null, new ByteArrayInputStream(backup));
        return heap;
    }
}
