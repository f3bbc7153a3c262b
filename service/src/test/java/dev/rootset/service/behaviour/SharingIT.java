package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.WriteResponse;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

/** Batches, ETags and conditional requests. */
class SharingIT extends Behaviour {
    @Test
    void laterOpsOfABatchSeeEarlierOnes() {
        heap.put("old", "1");
        String kept = heap.put("kept", json("{'n':1}")).getId();
        WriteResponse result = heap.batch(json("""
                [{'op':'check','root':'b','ifNoneMatch':'*'},
                 {'op':'put','root':'a','value':{'$id':'x','n':1}},
                 {'op':'put','root':'b','value':[{'$ref':'root:a'},{'$ref':'x'}]},
                 {'op':'patch','id':'x','patch':[{'op':'replace','path':'/n','value':2}]},
                 {'op':'put','id':'%s','value':{'n':'a,]'}},
                 {'op':'finalizer','id':'x','note':'bye'},
                 {'op':'delete','root':'old'}]""", kept), GRAPH);

        assertThat(heap.text("b")).isEqualTo(json("[{'n':2},{'n':2}]"));
        assertThat(heap.text("kept")).isEqualTo(json("{'n':'a,]'}"));
        assertThat(heap.get("a").getRevision()).isEqualTo(result.getRevision());
        assertRefused("no-such-root", () -> heap.get("old"));

        heap.batch(json("[{'op':'delete','root':'a'},{'op':'delete','root':'b'}]"));
        heap.collect();
        assertThat(heap.finalized()).extracting(FinalizedEvent::getId).containsExactly(result.getIdsOrThrow("x"));
    }

    @Test
    void aBatchThatFailsChangesNothingAndNamesTheOp() {
        long revision = heap.put("a", "1").getRevision();
        String puts = json("{'op':'put','root':'a','value':2},{'op':'put','root':'b','value':2}");
        assertThat(assertRefused("no-such-root", () -> heap.batch(json("[%s,{'op':'delete','root':'c'}]", puts))))
                .contains("2");
        assertRefused(
                "precondition-failed", () -> heap.batch(json("[%s,{'op':'check','root':'b','ifMatch':'*'}]", puts)));
        assertRefused("bad-batch", () -> heap.batch(json("[%s,{'op':'put','root':'c'}]", puts)));
        assertThat(heap.text("a")).isEqualTo("1");
        assertThat(heap.stats().getRevision()).isEqualTo(revision);
    }

    @Test
    void anEtagFollowsNestedObjectsAndNothingElse() {
        String inner = heap.put("a", json("{'inner':{'$id':'i','n':1}}"), GRAPH).getIdsOrThrow("i");
        String etag = heap.get("a").getEtag();
        heap.put("unrelated", "{}");
        GetResponse unchanged = heap.get("a", "ifNoneMatch=" + etag);
        assertThat(unchanged.getNotModified()).isTrue();
        assertThat(unchanged.getJson().size()).isZero();

        heap.patch(inner, json("{'n':2}"));
        GetResponse changed = heap.get("a", "ifNoneMatch=" + etag);
        assertThat(changed.getNotModified()).isFalse();
        assertThat(changed.getEtag()).isNotEqualTo(etag);
        assertThat(changed.getJson().toStringUtf8()).isEqualTo(json("{'inner':{'n':2}}"));
    }

    @Test
    void everyWriteObeysItsPrecondition() {
        WriteResponse created = heap.put("a", json("{'inner':{'$id':'i'}}"), GRAPH, "ifNoneMatch=*");
        assertRefused("precondition-failed", () -> heap.put("a", "1", "ifNoneMatch=*"));
        String whole = "ifMatch=" + heap.get("a").getEtag();
        String shallow = "ifMatch=" + heap.get("a", "depth=0").getEtag();
        String byId = "ifMatch=" + heap.get(created.getId()).getEtag();
        heap.patch(created.getIdsOrThrow("i"), json("{'n':1}"));

        assertRefused("precondition-failed", () -> heap.put("a", "1", whole));
        assertRefused("precondition-failed", () -> heap.patch("a", "{}", whole));
        assertRefused("precondition-failed", () -> heap.delete("a", whole));
        assertRefused("precondition-failed", () -> heap.put(created.getId(), "{}", byId));
        String page = "ifMatch=" + heap.get("a", "limit=9").getEtag();
        assertRefused("precondition-failed", () -> heap.delete("a", page));

        heap.patch("a", json("{'m':1}"), shallow);
        heap.delete("a", "ifMatch=" + heap.get("a").getEtag());
        assertThat(heap.roots().getRootsList()).isEmpty();
    }

    @Test
    void eightClientsThatCompareAndSwapLoseNoIncrement() throws Exception {
        int clients = 8;
        int increments = 10;
        heap.put("counter", json("{'n':0}"));
        Callable<Void> client = () -> {
            for (int done = 0; done < increments; ) {
                done += tryIncrement() ? 1 : 0;
            }
            return null;
        };
        try (ExecutorService threads = Executors.newFixedThreadPool(clients)) {
            for (Future<Void> one : threads.invokeAll(Collections.nCopies(clients, client))) {
                one.get();
            }
        }
        assertThat(heap.text("counter")).isEqualTo(json("{'n':%d}", clients * increments));
    }

    private boolean tryIncrement() {
        GetResponse read = heap.get("counter");
        int seen =
                Http.JSON.readTree(read.getJson().toByteArray()).required("n").asInt();
        try {
            heap.put("counter", json("{'n':%d}", seen + 1), "ifMatch=" + read.getEtag());
            return true;
        } catch (Refused refused) {
            assertThat(refused.code()).isEqualTo("precondition-failed");
            return false;
        }
    }
}
