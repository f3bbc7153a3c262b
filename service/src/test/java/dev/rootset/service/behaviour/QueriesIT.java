package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.v1.GetResponse;
import java.util.List;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** JSONPath on a root, an object and the roots with a prefix. */
class QueriesIT extends Behaviour {
    private static final String SHOP =
            json("{'a/b':[{'name':'pen','price':2},{'name':'ink','price':9},{'name':'pad','price':4}]}");

    @Test
    void matchesHavePointersThatAPatchTakesAndComeInPages() {
        String id = heap.put("shop", SHOP).getId();
        String dear = "query=$..[?@.price>3].name";
        assertThat(heap.text("shop", dear))
                .isEqualTo(json(
                        "{'matches':[{'path':'/a~1b/1/name','value':'ink'},{'path':'/a~1b/2/name','value':'pad'}]}"))
                .isEqualTo(heap.text(id, dear));
        heap.patch("shop", json("[{'op':'test','path':'/a~1b/1/name','value':'ink'}]"));

        GetResponse first = heap.get("shop", dear, "limit=1");
        GetResponse last = heap.get("shop", dear, "offset=1");
        assertThat(List.of(values(first), values(last))).containsExactly(List.of("ink"), List.of("pad"));
        assertThat(List.of(first.getPartial(), last.getPartial())).containsExactly(true, false);
        assertThat(values(heap.get("shop", "path=/a~1b", "query=$[?match(@.name,'p.*')].name")))
                .containsExactly("pen", "pad");
        assertThat(heap.get(
                                "shop",
                                dear,
                                "ifNoneMatch=" + heap.get("shop", dear).getEtag())
                        .getNotModified())
                .isTrue();
        assertThat(assertRefused("bad-query", () -> heap.get("shop", "query=$.a[?")))
                .contains("column");
    }

    @Test
    void aQueryEndsOnACycleAndFormatAndDepthApplyToEachValue() {
        String b = heap.put(
                        "ring", json("{'$id':'a','n':'one','next':{'$id':'b','n':'two','next':{'$ref':'a'}}}"), GRAPH)
                .getIdsOrThrow("b");
        assertThat(values(heap.get("ring", "query=$..n"))).containsExactly("one", "two");
        assertRefused("cycle", () -> heap.get("ring", "query=$.next"));
        assertThat(heap.json("ring", "query=$.next", "depth=0").at("/matches/0/value"))
                .isEqualTo(heap.json(b, "depth=0"));
    }

    @Test
    void aQueryOnRootsNamesTheRootOfEachMatch() {
        heap.put("user/ann", json("{'age':40}"));
        heap.put("user/bob", json("{'age':20}"));
        heap.put("vendor", json("{'age':50}"));
        String old = "query=$[?@.age>30].age";
        assertThat(matches(heap.queryRoots("user/", old)))
                .containsExactly(Http.JSON.readTree(json("{'root':'user/ann','path':'/age','value':40}")));
        assertThat(values(heap.queryRoots("", old))).containsExactly("40", "50");
        assertThat(heap.queryRoots("", old, "limit=1").getPartial()).isTrue();
    }

    private static List<JsonNode> matches(GetResponse answer) {
        return Http.JSON
                .readTree(answer.getJson().toStringUtf8())
                .required("matches")
                .valueStream()
                .toList();
    }

    private static List<String> values(GetResponse answer) {
        return matches(answer).stream()
                .map(match -> match.required("value").asString())
                .toList();
    }
}
