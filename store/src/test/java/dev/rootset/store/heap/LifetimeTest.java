package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.graphBody;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.labels;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.gc.Heap;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What keeps an object alive, under every collector, with a cycle every few hundred allocations. */
class LifetimeTest {
    static List<String> collectors() {
        return Heap.collectors();
    }

    @ParameterizedTest
    @MethodSource("collectors")
    void exactlyTheUnreachableObjectsGo(String collector) throws IOException {
        try (TestHeap store = TestHeap.verifying(collector, 300)) {
            String wide = IntStream.range(0, 400)
                    .mapToObj(i -> "'key number " + i + "':[{'text':'entry " + i + " of many'},1.5e3]")
                    .collect(Collectors.joining(",", "{", "}"));
            store.put("tree", wide);
            store.patch(
                    "tree",
                    "[{'op':'copy','from':'','path':'/copy'},{'op':'test','path':'/copy','value':" + wide + "}]");
            String ring = store.putGraph("ring", "{'$id':'a','next':{'next':{'$ref':'a'}},'w':{'$weak':'root:tree'}}")
                    .id();
            store.putGraph(
                    "sharer",
                    "{'child':{'$ref':'root:tree#/copy/key number 7'},'b':{'$blob':'" + "QUJD".repeat(9_000) + "'}}");
            assertThat(store.collect()).isEqualTo(2 * 801 + 2 + 2);
            assertThat(store.shape(new Read(target("ring"), Format.PLAIN, "/w", null, null, null)))
                    .startsWith(wide.substring(0, wide.length() - 1));

            store.delete("tree");
            assertThat(store.collect()).isEqualTo(2 + 4);
            assertThat(store.get("sharer")).startsWith(json("{'child':[{'text':'entry 7 of many'},1.5e3],'b':'QUJD"));

            store.delete("ring");
            store.delete("sharer");
            assertThat(store.collect()).isZero();
            assertRefused(ErrorCode.COLLECTED, ring, () -> store.get(ring));
            assertRefused(ErrorCode.NO_SUCH_OBJECT, "never issued", () -> store.get(ring + "0"));
            assertRefused(
                    ErrorCode.UNKNOWN_REFERENCE, "was collected", () -> store.putGraph("r", "{'$ref':'" + ring + "'}"));
        }
    }

    @Test
    void aLeaseHoldsObjectsAndRootsUntilItEnds() throws IOException {
        try (TestHeap store = TestHeap.open()) {
            Lease lease = store.write(new Write.GrantLease(30)).lease();
            String held = store.write(new Write.CreateObject(plainBody("{'a':[]}"), lease.id()))
                    .id();
            store.write(new Write.PutRoot("bound", plainBody("[]"), lease.id(), null, Condition.NONE));
            store.write(new Write.PutRoot("freed", plainBody("[]"), lease.id(), null, Condition.NONE));
            store.put("freed", "1");
            assertThat(store.patch("bound", "[{'op':'replace','path':'','value':{}}]")
                            .lease())
                    .isEqualTo(lease);
            assertThat(store.heap.why(store.idAt(held, "/a"))).isEqualTo(new StoredHeap.Reach(null, lease.id(), "/a"));

            store.nowMillis.addAndGet(20_000);
            assertThat(store.write(new Write.RenewLease(lease.id())).lease().expiresAt())
                    .isEqualTo(lease.expiresAt().plusSeconds(20));
            store.nowMillis.addAndGet(29_999);
            assertThat(store.collect()).isEqualTo(3);

            store.nowMillis.addAndGet(1);
            await().until(() -> store.heap.stats().leases() == 0);
            assertThat(store.collect()).isZero();
            assertThat(store.heap.roots("", null, 10).items()).containsExactly(new StoredHeap.Root("freed", null));
            assertRefused(ErrorCode.NO_SUCH_LEASE, lease.id(), () -> store.write(new Write.RenewLease(lease.id())));
        }
    }

    @Test
    void anObjectLivesWhileAnyOfItsLeasesHoldsIt() throws IOException {
        try (TestHeap store = TestHeap.open()) {
            WriteResult created = store.write(new Write.CreateObject(plainBody("{}"), null));
            assertThat(created.lease().ttlSeconds()).isEqualTo(60);
            String second = store.write(new Write.GrantLease(5)).lease().id();
            store.write(new Write.Hold(second, created.id()));

            store.write(new Write.RevokeLease(created.lease().id()));
            assertThat(store.collect()).isEqualTo(1);
            store.write(new Write.Release(second, created.id()));
            assertThat(store.collect()).isZero();
            assertRefused(ErrorCode.BAD_PARAMETER, "30 days", () -> store.write(new Write.GrantLease(0)));
        }
    }

    @Test
    void fiftyThousandLeasesWithOneDeadlineEndInManySmallRecords() throws IOException {
        try (TestHeap store = TestHeap.plain("generational", 128 * MB)) {
            for (int i = 0; i < 50_000; i++) {
                store.write(new Write.PutRoot("r" + i, plainBody("{}"), null, 10L, Condition.NONE));
            }
            store.nowMillis.addAndGet(10_000);

            await().atMost(Duration.ofMinutes(2)).until(() -> store.heap.stats().leases() == 0);
            assertThat(store.heap.stats().revision() - 50_000).isGreaterThan(500);
            assertThat(store.heap.stats().roots()).isZero();
            assertThat(store.collect()).isZero();
        }
    }

    @Test
    void eachMemberOfADeadCycleIsReportedOnceUntilAcknowledged() throws Exception {
        try (TestHeap store = TestHeap.open();
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Map<String, String> ids =
                    labels(store.putGraph("r", "{'$id':'a','n':{'$id':'b','n':{'$id':'c','n':{'$ref':'a'}}}}"));
            ids.forEach((label, id) -> store.write(new Write.PutFinalizer(id, plainBody("'" + label + "'"))));
            store.write(new Write.DeleteFinalizer(ids.get("c")));
            Future<List<StoredHeap.Finalized>> waiting =
                    threads.submit(() -> store.heap.finalized(null, 10, Duration.ofMinutes(2)));

            store.delete("r");
            store.collect();
            store.collect();

            List<StoredHeap.Finalized> events = waiting.get();
            assertThat(events)
                    .extracting(event -> event.id() + event.note())
                    .containsExactlyInAnyOrder(ids.get("a") + "\"a\"", ids.get("b") + "\"b\"");
            store.write(new Write.Acknowledge(events.getFirst().seq()));
            assertThat(store.heap.finalized(null, 10, Duration.ZERO)).containsExactly(events.getLast());
            assertThat(store.heap.finalized(events.getLast().seq(), 10, Duration.ofMillis(1)))
                    .isEmpty();
            assertRefused(ErrorCode.BAD_PARAMETER, "seq", () -> store.write(new Write.Acknowledge("99")));
        }
    }

    @Test
    void whyGivesAShortestPathAndRetainersCountWhatOnlyOneHolds() throws IOException {
        try (TestHeap store = TestHeap.open()) {
            store.put("a", "{'deep':{'er':{'x/y':[{}]}},'own':['" + "text".repeat(100) + "']}");
            store.putGraph("b", "[0,{'$ref':'root:a#/deep/er'}]");
            String lease = store.write(new Write.GrantLease(60)).lease().id();
            store.write(new Write.PutRoot("c", plainBody("[[]]"), lease, null, Condition.NONE));
            store.write(new Write.PutRoot("d", graphBody("[{'$ref':'root:c#/0'}]"), lease, null, Condition.NONE));
            String dropped = store.put("e", "{}").id();
            store.delete("e");

            assertThat(store.heap.why(store.idAt("a", "/deep/er/x~1y/0")))
                    .isEqualTo(new StoredHeap.Reach("b", null, "/1/x~1y/0"));
            assertThat(store.heap.why(dropped)).isNull();
            assertThat(store.heap.retainers(10))
                    .extracting(each -> (each.root() == null ? "lease" : each.root()) + each.retainedObjects())
                    .containsExactly("a3", "lease3", "b1", "c1", "d1");
        }
    }
}
