package dev.rootset.store.heap;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.Condition;
import dev.rootset.store.request.Operation;
import dev.rootset.store.ErrorCode;
import java.util.concurrent.CompletableFuture;
import java.util.List;
import java.io.IOException;
import org.junit.jupiter.params.provider.CsvSource;
import dev.rootset.store.request.Receipt;
import org.junit.jupiter.params.ParameterizedTest;
import dev.rootset.store.Format;
import dev.rootset.store.request.Submission;
import dev.rootset.store.Write;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.assertRefused;

/** The patch operations {@code incr} and {@code pull}, and the batch operation {@code get}. */
class CountingTest {
    private final TestHeap store = TestHeap.verifying("cheney", 50);

    @AfterEach
    void close() throws IOException {
        store.close();
    }

    @ParameterizedTest
    @CsvSource({
        "1, 2, 3",
        "0.1, 0.2, 0.3",
        "1.50, 1, 2.50",
        "5, -7, -2",
        "2305843009213693951, 1, 2305843009213693952",
        "9223372036854775807, 9223372036854775807, 18446744073709551614",
        "1e3, 1, 1001",
        "1e5000, 1e5000, 2E+5000",
        "0, 1e5000, 1e5000",
        "-0, 0, 0"
    })
    void incrAddsExactly(String start, String step, String sum) {
        store.put("r", "{'n':" + start + "}");

        assertThat(patch("r", "[{'op':'incr','path':'/n','value':" + step + "}]").values()).containsExactly(sum);
        assertThat(store.get("r")).isEqualTo(json("{'n':" + sum + "}"));
    }

    @Test
    void incrTakesAMissingKeyAsZeroAndWorksOnElementsAndWholeRoots() {
        store.put("r", "{'list':[1]}");
        store.put("n", "41");

        assertThat(patch("r", "[{'op':'incr','path':'/a','value':2},{'op':'incr','path':'/list/0','value':2},{'op':'incr','path':'/a','value':2}]").values())
                .containsExactly("2", "3", "4");
        assertThat(patch("n", "[{'op':'incr','path':'','value':1}]").values()).containsExactly("42");
        assertThat(store.get("r")).isEqualTo(json("{'list':[3],'a':4}"));
    }

    @ParameterizedTest
    @CsvSource({
        "/text, 1, PATCH_FAILED, no number",
        "/list/1, 1, PATCH_FAILED, nothing at",
        "/list/-, 1, PATCH_FAILED, nothing at",
        "/no/key, 1, PATCH_FAILED, nothing at",
        "/n, null, BAD_PATCH, must be a number",
        "/n, 1e999999999, LIMIT_EXCEEDED, 1000 characters",
        "/n, 1e-999999999, LIMIT_EXCEEDED, 1000 characters",
        "/n, 1e1000, LIMIT_EXCEEDED, 1000 characters",
        "/n, 1e99999999999999999999, LIMIT_EXCEEDED, exponent"
    })
    void incrIsRefusedWithItsIndex(String path, String step, ErrorCode code, String cause) {
        store.put("r", "{'n':1,'text':'t','list':[0]}");
        String ops = "[{'op':'incr','path':'/n','value':1},{'op':'incr','path':'" + path + "','value':" + step + "}]";

        assertRefused(code, cause, () -> patch("r", ops));
        assertThatThrownBy(() -> patch("r", ops)).isInstanceOfSatisfying(StoreException.class, e -> assertThat(e.op()).hasValue(1));
        assertThatThrownBy(() -> store.batch("{'op':'patch','root':'r','patch':" + ops + "}"))
                .isInstanceOfSatisfying(StoreException.class, e -> assertThat(e.op()).hasValue(0));
        assertThat(store.get("r")).startsWith(json("{'n':1,"));
    }

    @Test
    void pullRemovesWhatTestTakesAsEqual() {
        store.put("user", "{'name':'a'}");
        store.putGraph("r", "[1,{'name':'a'},1.0,{'$ref':'root:user'},'1',{'$ref':'root:user'},[1]]");

        patch("r", "[{'op':'pull','path':'','value':1},{'op':'pull','path':'','value':{'$ref':'root:user'}}]");
        assertThat(store.get("r")).isEqualTo(json("[{'name':'a'},'1',[1]]"));
        patch("r", "[{'op':'pull','path':'','value':{'name':'a'}},{'op':'pull','path':'','value':'none'}]");
        assertThat(store.get("r")).isEqualTo(json("['1',[1]]"));
        assertRefused(ErrorCode.PATCH_FAILED, "no array", () -> patch("user", "[{'op':'pull','path':'','value':1}]"));
    }

    @Test
    void aGetAndARemovePopAQueue() {
        store.put("q", "[{'job':1},{'job':2}]");

        assertThat(results(Format.PLAIN, "{'op':'get','root':'q','path':'/0'},{'op':'patch','root':'q','patch':[{'op':'remove','path':'/0'}]},{'op':'get','root':'q'}"))
                .extracting(CountingTest::shown)
                .containsExactly("{'job':1}", "[{'job':2}]");
    }

    @Test
    void aGetShowsFreshObjectsWithTheIdsAndTheTagThatTheyGet() {
        List<Receipt.Result> results = results(
                Format.GRAPH,
                "{'op':'put','root':'r','value':{'$id':'a','list':[{'$ref':'a'},{'$weak':'a'},{}]}},{'op':'get','root':'r'},"
                        + "{'op':'get','id':'a','query':'$.list[2]'},{'op':'put','root':'other','value':1}");

        Receipt.Found whole = (Receipt.Found) results.getFirst();
        assertThat(new String(whole.json(), UTF_8)).isEqualTo(store.getGraph("r"));
        assertThat(whole.etag()).isEqualTo(store.head(Read.of(target("r"), Format.GRAPH)).etag());
        assertThat(shown(results.getLast())).isEqualTo("{'matches':[{'path':'/list/2','value':{'$id':'" + store.idAt("r", "/list/2") + "'}}]}");
    }

    @Test
    void theTagOfAGetThatALaterOperationOvertakesFitsNothing() {
        Receipt.Found found = (Receipt.Found) results(
                        Format.GRAPH,
                        "{'op':'put','root':'r','value':{'n':{}}},{'op':'get','root':'r'},{'op':'put','root':'r','value':2}")
                .getFirst();

        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> store.write(new Write.DeleteRoot("r", new Condition(found.etag(), null))));
        store.collect();
        assertRefused(ErrorCode.COLLECTED, "collected", () -> store.get(JSON.readTree(found.json()).get("$id").asString()));
    }

    @Test
    void aBatchThatOnlyReadsLogsNothingAndNeedsNoRightToWrite() {
        String dead = store.put("r", "{}").id();
        store.put("r", "{'n':1}");
        store.collect();
        int records = store.journal.records.size();
        Operation reads = TestHeap.batchOf(
                Format.PLAIN,
                "{'op':'check','root':'r','ifMatch':'*'},{'op':'get','root':'r'},{'op':'get','root':'none'},"
                        + "{'op':'get','root':'r','path':'/x'},{'op':'get','id':'" + dead + "'},{'op':'get','id':'o_none'}");

        assertThat(store.heap.write(new Submission(reads, null, false)).details().results())
                .extracting(CountingTest::shown)
                .containsExactly("{'n':1}", "no-such-root", "no-such-path", "collected", "no-such-object");
        assertThat(store.journal.records).hasSize(records);
        Operation writes = TestHeap.batchOf(Format.PLAIN, "{'op':'get','root':'r'},{'op':'delete','root':'r'}");
        assertRefused(ErrorCode.FORBIDDEN, "write", () -> store.heap.write(new Submission(writes, null, false)));
    }

    @Test
    void aGetFollowsAWeakReferenceToAnObjectThatIsNotVisibleYet() throws Exception {
        store.journal.hold();
        CompletableFuture<Receipt> first = store.heap.submit(Submission.of(TestHeap.batchOf(
                Format.GRAPH, "{'op':'put','root':'t','value':{'$id':'t','n':1}},{'op':'put','root':'r','value':[{'$weak':'t'}]}")));
        CompletableFuture<List<Receipt.Result>> second = CompletableFuture.supplyAsync(
                () -> results(Format.PLAIN, "{'op':'put','root':'x','value':1},{'op':'get','root':'r'}"), Thread::startVirtualThread);
        Thread.sleep(50);
        store.journal.release();

        assertThat(first.get().result().revision()).isOne();
        assertThat(shown(second.get().getFirst())).isEqualTo("[{'n':1}]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'op':'get','root':'r','lease':'l'}                                    | BAD_BATCH         | get takes no lease
            {'op':'get','root':'r','depth':-1}                                     | BAD_BATCH         | whole number
            {'op':'get','root':'r','query':'$['}                                   | BAD_QUERY         | column
            {'op':'get','id':'label'}                                              | UNKNOWN_REFERENCE | no label
            {'op':'put','id':'o_1','value':{},'evictable':true}                    | BAD_BATCH         | of a root
            {'op':'put','root':'r','value':[{'$ref':'a'}]},{'op':'get','root':'r'} | UNKNOWN_REFERENCE | before it is defined
            """)
    void aMalformedOperationIsRefused(String ops, ErrorCode code, String cause) {
        assertRefused(code, cause, () -> results(Format.GRAPH, ops));
    }

    private Receipt.Details patch(String name, String ops) {
        return store.perform(TestHeap.patchOf(name, ops)).details();
    }

    private List<Receipt.Result> results(Format format, String ops) {
        return store.perform(TestHeap.batchOf(format, ops)).details().results();
    }

    static String shown(Receipt.Result result) {
        return switch (result) {
            case Receipt.Found found -> new String(found.json(), UTF_8).replace('"', '\'');
            case Receipt.Missing missing -> missing.code().code();
        };
    }
}
