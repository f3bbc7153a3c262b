package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.Root;
import dev.rootset.v1.WriteResponse;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Roots, objects and the two formats. */
class GraphsIT extends Behaviour {
    @Test
    void aRootIsCreatedReadReplacedAndDeleted() {
        String team = json("{'name':'core','members':[{'name':'ada'}]}");
        WriteResponse created = heap.put("team", team);
        assertThat(created.getCreated()).isTrue();
        GetResponse read = heap.get("team");
        assertThat(read.getJson().toStringUtf8()).isEqualTo(team);
        assertThat(read.getRevision()).isEqualTo(created.getRevision());
        assertThat(read.getLossy() || read.getPartial() || read.hasTotal()).isFalse();
        assertThat(heap.text(created.getId())).isEqualTo(team);
        assertThat(heap.head("team")).isEqualTo(read.toBuilder().clearJson().build());
        assertThat(read.getSizeBytes()).isEqualTo(team.length());

        WriteResponse replaced = heap.put("team", "7");
        assertThat(replaced.getCreated()).isFalse();
        assertThat(replaced.getId()).isEmpty();
        assertThat(replaced.getRevision()).isGreaterThan(created.getRevision());
        assertThat(heap.text("team")).isEqualTo("7");

        assertThat(heap.delete("team").getRevision()).isGreaterThan(replaced.getRevision());
        assertRefused("no-such-root", () -> heap.get("team"));
        assertRefused("no-such-root", () -> heap.delete("team"));
    }

    @Test
    void numbersKeysAndStringsComeBackExactly() {
        String numbers = json("{'z':1.0,'a':18446744073709551616,'$ref':-9223372036854775808,'m':[true,null]}");
        heap.put("n", numbers);
        assertThat(heap.text("n")).isEqualTo(numbers);
        assertThat(heap.json("n", GRAPH).has("$$ref")).isTrue();

        heap.put("s", json("['\\u0000 \\ud800 é 😀']"));
        assertThat(heap.json("s").get(0).asString()).isEqualTo("\0 " + (char) 0xD800 + " é 😀");

        heap.put("twice", json("{'a':1,'a':2}"));
        assertThat(heap.text("twice")).isEqualTo(json("{'a':2}"));
    }

    @Test
    void jsonAsWindowsToolsSaveItReadsTheSame() {
        for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
            heap.put("a", json("\uFEFF{\r\n'é':1}\r\n").getBytes(Charset.forName(charset)));
            assertThat(heap.json("a")).as(charset).isEqualTo(Http.JSON.readTree(json("{'é':1}")));
        }
    }

    @Test
    void badInputIsRefusedAndChangesNothing() {
        long revision = heap.put("a", "1").getRevision();
        assertThat(assertRefused("bad-json", () -> heap.put("a", "{\n\"x\":}"))).contains("line 2");
        assertRefused("bad-json", () -> heap.put("a", ""));
        assertRefused("bad-encoding", () -> heap.put("a", new byte[] {'"', 'a', (byte) 0xFF, 'b', '"'}));
        assertRefused("limit-exceeded", () -> heap.put("a", "[".repeat(100_000)));
        assertRefused("unknown-reference", () -> heap.put("a", json("[{'$ref':'nowhere'}]"), GRAPH));
        assertRefused("bad-graph", () -> heap.put("a", json("[{'$id':'x'},{'$id':'x'}]"), GRAPH));
        assertRefused("bad-name", () -> heap.put("n".repeat(1_025), "1"));
        assertRefused("bad-parameter", () -> heap.get("a", "depth=-1"));
        assertRefused("no-such-object", () -> heap.get("o_never"));
        assertThat(heap.text("a")).isEqualTo("1");
        assertThat(heap.stats().getRevision()).isEqualTo(revision);
    }

    @Test
    void rootsAreListedInPagesInTheOrderOfTheirBytes() {
        List<String> names = List.of("a b", "a%25", "a.json", "a/b", "a;b", "é", "\uFF21", "😀");
        names.reversed().forEach(name -> heap.put(name, "1"));
        String id = heap.put("a/b", "[]").getId();

        List<String> listed = new ArrayList<>();
        ListRootsResponse page = heap.roots("limit=3");
        while (true) {
            assertThat(page.getRootsCount()).isBetween(1, 3);
            page.getRootsList().forEach(root -> listed.add(root.getName()));
            if (page.getNext().isEmpty()) {
                break;
            }
            page = heap.roots("limit=3", "after=" + page.getNext());
        }
        assertThat(listed).isEqualTo(names);
        assertThat(heap.roots("prefix=a/").getRootsList())
                .containsExactly(Root.newBuilder().setName("a/b").setId(id).build());
    }

    @Test
    void aCycleNeedsTheGraphFormat() {
        WriteResponse ring = heap.put("ring", json("{'$id':'a','next':{'$id':'b','next':{'$ref':'a'}}}"), GRAPH);
        String a = ring.getIdsOrThrow("a");
        assertThat(ring.getId()).isEqualTo(a);
        assertThat(heap.text("ring", GRAPH))
                .isEqualTo(
                        json("{'$id':'%s','next':{'$id':'%s','next':{'$ref':'%s'}}}", a, ring.getIdsOrThrow("b"), a));
        assertThat(assertRefused("cycle", () -> heap.get("ring"))).contains("graph", "depth");
    }

    @Test
    void aSharedObjectChangesForEveryHolder() {
        heap.put("team", json("{'members':[{'name':'ada'}]}"));
        String ada =
                heap.put("lead", json("{'$ref':'root:team#/members/0'}"), GRAPH).getId();
        assertThat(heap.put(ada, json("{'name':'grace'}")).getId()).isEqualTo(ada);
        assertThat(heap.text("team")).isEqualTo(json("{'members':[{'name':'grace'}]}"));
        assertRefused("wrong-kind", () -> heap.put(ada, "[]"));

        heap.put("twice", json("[{'$ref':'%s'},{'$ref':'%s'}]", ada, ada), GRAPH);
        assertThat(heap.text("twice")).isEqualTo(json("[{'name':'grace'},{'name':'grace'}]"));
        assertThat(heap.get("twice").getLossy()).isTrue();
    }

    @Test
    void writingAReadBackKeepsIdentitiesUnlessACopyIsAskedFor() {
        String id = heap.put("a", json("{'inner':{'n':1}}")).getId();
        String edited = heap.text("a", GRAPH).replace(":1}", ":2}");
        assertThat(heap.put("a", edited, GRAPH).getId()).isEqualTo(id);
        assertThat(heap.text("a", GRAPH)).isEqualTo(edited);

        Client other = absentHeap();
        other.putHeap();
        assertRefused("unknown-reference", () -> other.put("a", json("{'$ref':'%s'}", id), GRAPH));
        WriteResponse copy = other.put("a", edited, GRAPH, "ids=copy");
        assertThat(copy.getId()).isNotEqualTo(id).isEqualTo(copy.getIdsOrThrow(id));
        assertThat(other.text("a")).isEqualTo(json("{'inner':{'n':2}}"));
    }

    @Test
    void partsAreReadByDepthPathAndPage() {
        WriteResponse written = heap.put("a", json("{'n':1,'list':{'$id':'l','$values':[0,1,2,3,4]}}"), GRAPH);
        GetResponse shallow = heap.get("a", "depth=0");
        assertThat(shallow.getJson().toStringUtf8())
                .isEqualTo(
                        json("{'$id':'%s','n':1,'list':{'$ref':'%s'}}", written.getId(), written.getIdsOrThrow("l")));
        assertThat(shallow.getPartial()).isTrue();
        assertThat(heap.text("a", "path=/list/3")).isEqualTo("3");
        assertRefused("no-such-path", () -> heap.get("a", "path=/list/5"));

        GetResponse page = heap.get("a", "path=/list", "offset=1", "limit=2");
        assertThat(page.getJson().toStringUtf8()).isEqualTo("[1,2]");
        assertThat(page.getTotal()).isEqualTo(5);
        assertThat(heap.text("a", "limit=1")).isEqualTo(json("{'n':1}"));
    }

    @Test
    void aGraphThatDoublesAtEachLevelIsRefusedAsPlain() {
        String graph = json("{'$id':'0'}");
        for (int level = 1; level <= 60; level++) {
            graph = json("{'$id':'%d','a':%s,'b':{'$ref':'%d'}}", level, graph, level - 1);
        }
        heap.put("bomb", graph, GRAPH);
        assertRefused("too-large", () -> heap.get("bomb"));
        assertThat(heap.json("bomb", GRAPH).findValues("$id")).hasSize(61);
    }

    @Test
    void bothKindsOfPatchEditInPlace() {
        String id = heap.put("a", json("{'list':[1],'gone':true}")).getId();
        heap.patch("a", json("[{'op':'add','path':'/list/-','value':2},{'op':'test','path':'/list/0','value':1.0}]"));
        heap.patch(id, json("{'gone':null,'new':{'x':1}}"));
        assertThat(heap.text(id)).isEqualTo(json("{'list':[1,2],'new':{'x':1}}"));

        heap.patch("a", json("[{'op':'add','path':'/self','value':{'$ref':'%s'}}]", id), GRAPH);
        assertThat(heap.json("a", GRAPH).at("/self/$ref").asString()).isEqualTo(id);

        assertRefused("bad-patch", () -> heap.patch("a", "{}", "kind=json_patch"));
        heap.patch("a", "[3]", "kind=merge_patch");
        assertThat(heap.text("a")).isEqualTo("[3]");
    }

    @Test
    void aPatchThatFailsChangesNothing() {
        heap.put("a", json("{'n':1}"));
        String ops = json("[{'op':'replace','path':'/n','value':2},{'op':'test','path':'/n','value':3}]");
        assertRefused("patch-failed", () -> heap.patch("a", ops));
        assertRefused("bad-patch", () -> heap.patch("a", json("[{'op':'jump','path':'/n'}]")));
        assertThat(heap.text("a")).isEqualTo(json("{'n':1}"));
    }
}
