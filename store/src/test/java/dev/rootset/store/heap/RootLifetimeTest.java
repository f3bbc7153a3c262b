package dev.rootset.store.heap;
import dev.rootset.store.Read;
import java.util.Map;
import dev.rootset.store.Lease;
import dev.rootset.store.Condition;
import dev.rootset.store.request.Operation;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoredHeap;
import java.util.concurrent.CompletableFuture;
import dev.rootset.store.request.Answer;
import java.util.List;
import java.io.IOException;
import java.util.concurrent.ConcurrentHashMap;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.Format;
import dev.rootset.store.request.Lifetime;
import java.util.stream.Collectors;
import dev.rootset.store.Write;
import org.junit.jupiter.api.AfterEach;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import dev.rootset.store.json.JsonEncoding;
import java.util.concurrent.atomic.AtomicBoolean;
import static org.assertj.core.api.Assertions.assertThat;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.assertRefused;

class RootLifetimeTest {
    private final TestHeap store = TestHeap.open();

    @AfterEach
    void close() throws IOException {
        store.close();
    }

    @Test
    void keepAndAPatchLeaveTheLifetimeAndAPlainPutEndsIt() {
        store.perform(new Operation.PutEvictable(new Write.PutRoot("r", plainBody("1"), null, 60L, Condition.NONE)));
        Lifetime lifetime = lifetimeOf("r");
        assertThat(lifetime.evictable()).isTrue();

        store.write(new Write.PutRoot("r", plainBody("2"), "keep", null, Condition.NONE));
        store.patch("r", "[{'op':'incr','path':'','value':1}]");
        store.write(new Write.PutRoot("new", plainBody("2"), "keep", null, Condition.NONE));

        assertThat(lifetimeOf("r")).isEqualTo(lifetime);
        assertThat(lifetimeOf("new")).isEqualTo(Lifetime.PERMANENT);
        store.put("r", "4");
        assertThat(lifetimeOf("r")).isEqualTo(Lifetime.PERMANENT);
        assertThat(List.of(store.heap.stats().leases(), store.heap.figures().evictableRoots())).containsOnly(0L);
    }

    @Test
    void renewingARootKeepsItsTagAndLeavesNoLeaseBehind() {
        store.put("r", "[1]");
        String etag = store.head(Read.of(target("r"), Format.PLAIN)).etag();
        assertRefused(ErrorCode.NO_SUCH_LEASE, "ttlSeconds", () -> store.perform(new Operation.RenewRoot("r", null)));
        assertRefused(ErrorCode.NO_SUCH_ROOT, "none", () -> store.perform(new Operation.RenewRoot("none", 5L)));

        store.perform(new Operation.RenewRoot("r", 50L));
        Lease given = store.perform(new Operation.RenewRoot("r", 60L)).result().lease();
        store.nowMillis.addAndGet(30_000);
        Lease renewed = store.perform(new Operation.RenewRoot("r", null)).result().lease();

        assertThat(renewed).isEqualTo(new Lease(given.id(), 60, given.expiresAt().plusSeconds(30))).isEqualTo(lifetimeOf("r").lease());
        assertThat(store.head(Read.of(target("r"), Format.PLAIN)).etag()).isEqualTo(etag);
        store.delete("r");
        assertThat(store.heap.stats().leases()).isZero();
    }

    @Test
    void aBatchGivesEachRootItsOwnLifetime() {
        String own = store.write(new Write.PutRoot("old", plainBody("1"), null, 60L, Condition.NONE)).lease().id();

        Receipt receipt = store.perform(TestHeap.batchOf(
                Format.PLAIN,
                "{'op':'delete','root':'old'},{'op':'put','root':'a','value':1,'lease':'" + own + "'},"
                        + "{'op':'put','root':'b','value':1,'ttlSeconds':5},{'op':'put','root':'b','value':2,'lease':'keep','evictable':true},"
                        + "{'op':'put','root':'c','value':1,'ttlSeconds':5},{'op':'delete','root':'c'}"));

        assertThat(receipt.details().leases()).isEqualTo(Map.of("a", own, "b", lifetimeOf("b").lease().id()));
        assertThat(lifetimeOf("b").evictable()).isTrue();
        assertThat(store.heap.stats().leases()).isEqualTo(2);
    }

    @Test
    void deletingByPrefixTakesExactlyThoseRootsWithTheirLeases() {
        List.of("a", "b", "b/", "b/\uFFFF", "b/😀", "b0").forEach(name -> store.putEvictable(name, "1"));
        store.write(new Write.PutRoot("b/leased", plainBody("1"), null, 60L, Condition.NONE));

        assertThat(store.perform(new Operation.DeleteRoots("b/")).details().deleted()).isEqualTo(4);

        assertThat(store.heap.roots("", null, 10).items()).extracting(StoredHeap.Root::name).containsExactly("a", "b", "b0");
        assertThat(store.heap.stats().leases()).isZero();
        assertRefused(ErrorCode.BAD_PARAMETER, "empty", () -> store.perform(new Operation.DeleteRoots("")));
    }

    @Test
    void deletingManyByPrefixIsAtomicAmongWritersOfThatPrefix() throws Exception {
        Map<String, Long> putAt = new ConcurrentHashMap<>();
        long filled = store.batch(IntStream.range(0, 5_000).mapToObj(i -> "{'op':'put','root':'p/" + i + "','value':1}").collect(Collectors.joining(","))).revision();
        AtomicBoolean stop = new AtomicBoolean();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(
                () -> {
                    for (int i = 0; i < 900 && !stop.get(); i++) {
                        putAt.put("p/new" + i, store.put("p/new" + i, "1").revision());
                    }
                },
                Thread::startVirtualThread);
        while (store.heap.stats().revision() == filled) {
            Thread.onSpinWait();
        }

        Receipt deleted = store.perform(new Operation.DeleteRoots("p/"));
        stop.set(true);
        writer.get();

        List<String> later = putAt.keySet().stream().filter(name -> putAt.get(name) > deleted.result().revision()).toList();
        assertThat(store.heap.roots("p/", null, 10_000).items()).extracting(StoredHeap.Root::name).containsExactlyInAnyOrderElementsOf(later);
        assertThat(deleted.details().deleted()).isEqualTo(5_000 + putAt.size() - later.size());
    }

    private Lifetime lifetimeOf(String root) {
        Answer answer = store.heap.read(Watcher.graph(root, Format.PLAIN), JsonEncoding.INSTANCE, null);
        answer.reading().close();
        return answer.lifetime();
    }
}
