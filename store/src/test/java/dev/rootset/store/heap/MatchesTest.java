package dev.rootset.store.heap;
import org.junit.jupiter.api.AfterEach;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.Format;
import dev.rootset.store.request.Selection;
import org.junit.jupiter.params.provider.ValueSource;
import java.io.IOException;
import static org.assertj.core.api.Assertions.assertThat;
import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.text;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.json;

/** How the matches of a query are paged and shown. */
class MatchesTest {
    private final TestHeap store = TestHeap.verifying("cheney", 200);

    @AfterEach
    void close() throws IOException {
        store.close();
    }

    @Test
    void offsetAndLimitPageTheMatchesFromEitherEnd() {
        store.put("r", "{'list':[10,11,12,13]}");

        assertThat(store.read(page(1L, 1L))).isEqualTo("{'matches':[{'path':'/1','value':11}]}");
        assertThat(store.read(page(-1L, null))).isEqualTo("{'matches':[{'path':'/3','value':13}]}");
        assertThat(head(page(1L, 2L)).partial()).isTrue();
        assertThat(head(page(1L, 3L)).partial()).isFalse();
        assertThat(text(store.heap.read(new Read(target("r"), Format.PLAIN, "/list", null, -3L, 2L)))).isEqualTo("[11,12]");
        assertThat(text(store.heap.read(new Read(target("r"), Format.PLAIN, "/list", null, Long.MIN_VALUE, 1L)))).isEqualTo("[10]");
    }

    @Test
    void onRootsEachMatchNamesItsRoot() {
        store.put("u/a~", "{'k\\ud800/':1}");
        store.put("u/b", "2");
        store.put("v", "{'k':3}");

        assertThat(store.read(roots("$.*.*"))).isEqualTo("{'matches':[{'root':'u/a~','path':'/k\\ud800~1','value':1}]}");
        assertThat(store.read(roots("$['u/b']"))).isEqualTo("{'matches':[{'root':'u/b','path':'','value':2}]}");
        assertThat(store.read(roots("$"))).startsWith("{'matches':[{'root':null,'path':'','value':{'u/a~").endsWith(":1},'u/b':2}}]}");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 400})
    void theTagChangesWithTheAnswerAlone(int copies) {
        store.put("shared", "{'text':'" + "x".repeat(5_000) + "'}");
        store.putGraph("r", "{'list':[[" + "{'$ref':'root:shared'},".repeat(copies) + "0]]}");
        String etag = head(page(null, null)).etag();

        store.patch("r", "{'other':1}");
        assertThat(head(page(null, null)).etag()).isEqualTo(etag);
        store.patch("shared", "{'text':'" + "y".repeat(5_000) + "'}");
        assertThat(head(page(null, null)).etag()).isNotEqualTo(etag);
        assertThat(JSON.readTree(json(store.read(page(null, null)))).at("/matches/0/value")).hasSize(copies + 1);
    }

    private Reading.Head head(Selection selection) {
        try (Reading reading = store.heap.read(selection, JsonEncoding.INSTANCE, null).reading()) {
            return reading.head();
        }
    }

    private static Selection page(Long offset, Long limit) {
        return new Selection.Matches(new Read(target("r"), Format.PLAIN, "/list", null, offset, limit), "$[*]");
    }

    private static Selection roots(String query) {
        return new Selection.RootMatches("u/", query, Format.PLAIN, null, null, null);
    }
}
