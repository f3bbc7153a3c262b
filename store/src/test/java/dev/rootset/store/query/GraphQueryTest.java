package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.txn.Transaction;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the RFC leaves open because it knows only trees: sharing, cycles, weak references, blobs and transactions. */
class GraphQueryTest {
    @AutoClose
    private final QueriedHeap heap = QueriedHeap.open();

    @Test
    void descendantsEndOnCyclesAndEnterASharedObjectOnce() {
        heap.put("{'$id':'r','a':{'$id':'s','n':1,'up':{'$ref':'r'}},'b':{'$ref':'s'}}");
        assertThat(heap.paths("$..*")).containsExactly("/a", "/b", "/a/n", "/a/up");
        assertThat(heap.paths("$.*..n")).containsExactly("/a/n", "/b/n");
        assertThat(heap.paths("$.a.up.b.up.a.n")).containsExactly("/a/up/b/up/a/n");
    }

    @Test
    void weakReferencesAndBlobsAreLeaves() {
        heap.put("{'t':{'$id':'t','n':1},'w':{'$weak':'t'},'b':{'$blob':'AAEC'}}");
        assertThat(heap.paths("$..*")).containsExactly("/t", "/w", "/b", "/t/n");
        assertThat(heap.paths("$['w','b'][0,'n',*,:,?@]")).isEmpty();
        assertThat(heap.paths("$[?length(@)>=0]")).containsExactly("/t");
    }

    @Test
    void cyclesAreEqualIfTheyUnfoldAlike() {
        heap.put("""
                [{'$id':'a','v':1,'n':{'$ref':'a'}},
                 {'$id':'b','n':{'v':1.0,'n':{'v':1e0,'n':{'$ref':'b'}}},'v':1},
                 {'$id':'c','v':1,'n':{'v':1,'n':{'v':2,'n':{'$ref':'c'}}}},
                 {'v':1,'m':{'$ref':'a'}}, {'v':1,'n':[]}, {'v':1,'n':{'$ref':'a'},'x':0}]""");
        assertThat(heap.paths("$[?@==$[0]]")).containsExactly("/0", "/1");
        assertThat(heap.paths("$[?$[1]<=@]")).containsExactly("/0", "/1");
        assertThat(heap.paths("$[?@!=$[1]]")).containsExactly("/2", "/3", "/4", "/5");
        assertThat(heap.paths("$[?@<$[0] || @>$[0]]")).isEmpty();
    }

    @Test
    void blobsAreEqualByTheirBytes() {
        String zeros = "AAAA".repeat(6_000);
        heap.put("[{'$blob':'%1$sAQ=='},{'$blob':'%1$sAQ=='},{'$blob':'%1$sAg=='},{'$blob':'%1$s'},'%1$sAQ==',[]]"
                .formatted(zeros));
        assertThat(heap.paths("$[?@==$[0]]")).containsExactly("/0", "/1");
    }

    @Test
    void weakReferencesAreEqualIfTheyHaveOneTargetOrAreBothCleared() {
        heap.put("targets", QueriedHeap.body("[{},{}]", Format.GRAPH));
        heap.put("[{'$weak':'root:targets#/0'},{'$weak':'root:targets#/0'},{'$weak':'root:targets#/1'},{},null]");
        assertThat(heap.paths("$[?@==$[0]]")).containsExactly("/0", "/1");
        heap.put("targets", QueriedHeap.body("0", Format.GRAPH));
        heap.collect();
        assertThat(heap.paths("$[?@==$[0]]")).containsExactly("/0", "/1", "/2");
    }

    @Test
    void pointersEscapeTheirKeys() {
        heap.put("{'a/b':{'~':[{'':1}]}}");
        assertThat(heap.paths("$..['']")).containsExactly("/a~1b/~0/0/");
        assertThat(heap.paths("$")).containsExactly("");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "$; ''",
                "$.list; r",
                "$.list.x; r",
                "$.map[0]; r",
                "$.list[*]; r list",
                "$.list[?@.n==2]; r list x y",
                "$.list[?@[0]==2]; r list",
                "$.list[?@==$.list[0] && @==@]; r list x y",
                "$.map[?@==$.list[0]]; r list map",
                "$.map[?$.list[?@.n==1]]; r list map x",
                "$.map[?$.list..n]; r list map x",
                "$.map[?length(@)==1]; r map x"
            })
    void theReadSetHasOnlyTheBodiesThatWereNeeded(String query, String expected) {
        WriteResult stored = heap.put("""
                {'$id':'r','list':{'$id':'list','$values':[{'$id':'x','n':1},{'$id':'y','n':2}]},
                 'map':{'$id':'map','k':{'$ref':'x'}}}""");
        try (Transaction txn = heap.read()) {
            QueriedHeap.paths(txn, query);
            List<String> loaded = new ArrayList<>();
            stored.labels().forEach((label, id) -> {
                if (txn.hasLoadedAny(serial -> serial == txn.serial(id))) {
                    loaded.add(label);
                }
            });
            assertThat(loaded).containsExactlyInAnyOrder(expected.isEmpty() ? new String[0] : expected.split(" ", -1));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"$[*][*]", "$..*", "$[0,1,0][0,1]", "$[::-1][:]", "$[?@[0]][?@>0]"})
    void evaluationStopsWhenNoMoreIsWanted(String query) {
        heap.put("[[1,2],[3,4]]");
        List<String> all = heap.paths(query);
        for (int wanted = 1; wanted <= all.size(); wanted++) {
            int most = wanted;
            List<String> taken = new ArrayList<>();
            try (Transaction txn = heap.read()) {
                JsonPath.parse(query)
                        .evaluate(
                                txn,
                                txn.roots().require("r"),
                                (_, path) -> taken.add(path.get()) && taken.size() < most);
            }
            assertThat(taken).isEqualTo(all.subList(0, wanted));
        }
        assertThat(all).hasSizeGreaterThan(3);
    }

    @Test
    void aWriteSeesItsFreshObjectsAndItsEdits() {
        // The first fresh objects have the same numbers as the first stored ones.
        heap.put("{'old':{'n':1,'in':{'n':2}},'twin':{'n':1,'in':{'n':2}}}");
        Body patch = QueriedHeap.body("""
                {'twin':{'in':{'n':3}},
                 'new':[{'$id':'f','n':1,'in':{'n':2}},[{'$weak':'f'},{'$weak':'f'},{'$weak':'root:r#/old'}],{'$ref':'root:r'}]}
                """, Format.GRAPH);
        heap.during(new Write.Patch(new Target.Root("r"), Write.PatchKind.MERGE_PATCH, patch, Condition.NONE), txn -> {
            assertThat(QueriedHeap.paths(txn, "$..n"))
                    .containsExactly("/old/n", "/old/in/n", "/twin/n", "/twin/in/n", "/new/0/n", "/new/0/in/n");
            assertThat(QueriedHeap.paths(txn, "$..[?@==$.old]")).containsExactly("/old", "/new/0");
            assertThat(QueriedHeap.paths(txn, "$.new[1][?@==$.new[1][0]]")).containsExactly("/new/1/0", "/new/1/1");
        });
    }

    @Test
    void aChainThatIsAMillionDeepIsWalkedAndCompared() {
        heap.put("r", QueriedHeap.chain(1_000_000, "{'$ref':1}"));
        assertThat(heap.count("$..n")).isEqualTo(1_000_000);
        assertThat(heap.paths("$[?@==$]")).containsExactly("/n");
    }

    @Test
    void thePointerOfADeepMatchIsWhole() {
        heap.put("r", QueriedHeap.chain(70_000, "7"));
        assertThat(heap.paths("$..[?@==7]")).containsExactly("/n".repeat(70_000));
    }
}
