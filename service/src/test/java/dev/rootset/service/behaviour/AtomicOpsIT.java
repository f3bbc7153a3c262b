package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static dev.rootset.service.behaviour.Refused.assertRefusedAt;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.v1.OpResult;
import dev.rootset.v1.WriteResponse;
import org.junit.jupiter.api.Test;

/** Counters, sets and queues that are read and changed in one request. */
class AtomicOpsIT extends Behaviour {
    @Test
    void incrAddsExactlyAndAnswersWithEachResult() {
        heap.put("c", json("{'n':0.1}"));
        String twice = json(
                "[{'op':'incr','path':'/n','value':0.2},{'op':'incr','path':'/new','value':18446744073709551616}]");
        assertThat(heap.patch("c", twice).getValuesList()).containsExactly("0.3", "18446744073709551616");
        assertThat(heap.batch(json("[{'op':'patch','root':'c','patch':%s}]", twice))
                        .getValuesList())
                .containsExactly("0.5", "36893488147419103232");
        assertRefused("limit-exceeded", () -> heap.patch("c", json("[{'op':'incr','path':'/n','value':1e999999}]")));
    }

    @Test
    void pullRemovesEqualValuesOrOneIdentity() {
        String kept = heap.put(
                        "a",
                        json("{'tags':[1,'x',1.0,2],'who':[{'$id':'gone'},{'$id':'kept'},{'$ref':'gone'}]}"),
                        GRAPH)
                .getIdsOrThrow("kept");
        heap.patch("a", json("""
                [{'op':'pull','path':'/tags','value':1},
                 {'op':'pull','path':'/who','value':{'$ref':'root:a#/who/0'}}]"""), GRAPH);
        assertThat(heap.text("a")).isEqualTo(json("{'tags':['x',2],'who':[{}]}"));
        assertThat(heap.text("a", "path=/who/0", GRAPH)).contains(kept);
    }

    @Test
    void aBatchGetsWhatItsEarlierOpsLeftAndSoPopsAQueue() {
        heap.put("queue", json("[{'job':1},{'job':2}]"));
        WriteResponse popped = heap.batch(json("""
                [{'op':'get','root':'queue','path':'/0'},
                 {'op':'patch','root':'queue','patch':[{'op':'remove','path':'/0'}]},
                 {'op':'get','root':'queue','query':'$[*].job'},
                 {'op':'get','root':'absent'}]"""));
        assertThat(popped.getResultsList())
                .extracting(result -> result.getJson().toStringUtf8() + result.getCode())
                .containsExactly(json("{'job':1}"), json("{'matches':[{'path':'/0/job','value':2}]}"), "no-such-root");
    }

    @Test
    void aBatchThatOnlyReadsWritesNothingAndItsTagsAreThoseOfReads() {
        WriteResponse put = heap.put("a", "[[1]]");
        WriteResponse read = heap.batch(
                json("[{'op':'check','root':'a','ifMatch':'*'},{'op':'get','id':'%s','depth':0}]", put.getId()));
        assertThat(read.getRevision()).isEqualTo(put.getRevision());
        OpResult result = read.getResults(0);
        assertThat(result.getJson().toStringUtf8()).isEqualTo(heap.text(put.getId(), "depth=0"));
        heap.put(put.getId(), "[]", "ifMatch=" + result.getEtag());
    }

    @Test
    void aNegativeOffsetCountsFromTheEnd() {
        heap.put("log", "[1,2,3,4]");
        assertThat(heap.text("log", "offset=-3", "limit=2")).isEqualTo("[2,3]");
        assertThat(heap.text("log", "offset=-9")).isEqualTo("[1,2,3,4]");
        assertThat(heap.get("log", "offset=-1").getTotal()).isEqualTo(4);
    }

    @Test
    void aRefusalGivesTheIndexOfItsOp() {
        heap.put("a", "[]");
        String patch = json("[{'op':'add','path':'/-','value':1},{'op':'test','path':'/0','value':2}]");
        assertRefusedAt(1, "patch-failed", () -> heap.patch("a", patch));
        assertRefusedAt(0, "patch-failed", () -> heap.batch(json("[{'op':'patch','root':'a','patch':%s}]", patch)));
        assertRefusedAt(
                1, "no-such-root", () -> heap.batch(json("[{'op':'get','root':'a'},{'op':'delete','root':'b'}]")));
    }
}
