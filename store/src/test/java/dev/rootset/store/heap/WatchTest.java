package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Selection;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WatchTest {
    private final TestHeap store = TestHeap.open();
    private final List<Watcher> watchers = new ArrayList<>();
    private final Map<Watcher, Selection> selections = new HashMap<>();

    @AfterEach
    void close() throws IOException {
        watchers.forEach(Watcher::close);
        store.close();
    }

    @Test
    void aChangeToASharedObjectReachesEveryDocumentAndQueryThatHoldsIt() {
        String user = store.put("user", "{'name':'Ann'}").id();
        store.putGraph("card", "{'owner':{'$ref':'root:user'}}");
        store.putGraph("board", "{'cards':[{'$ref':'root:card'}]}");
        Watcher card = started(Watcher.graph("card", Format.PLAIN));
        Watcher names = started(new Selection.Matches(Read.of(target("board"), Format.PLAIN), "$..name"));

        long revision = store.patch(user, "{'name':'Bo'}").revision();

        assertThat(card.take()).hasToString("value {'owner':{'name':'Bo'}}").returns(revision, Watcher.Event::revision);
        assertThat(names.take()).hasToString("value {'matches':[{'path':'/cards/0/owner/name','value':'Bo'}]}");
    }

    @Test
    void writesThatLeaveTheAnswerAsItIsCauseNoEvent() {
        store.put("r", "{'cards':[{'done':true,'n':1},{'done':false,'n':2}],'title':'t'}");
        Watcher query = started(new Selection.Matches(Read.of(target("r"), Format.PLAIN), "$.cards[?@.done==true].n"));
        Watcher part = started(new Selection.Graph(new Read(target("r"), Format.PLAIN, "/title", null, null, null)));
        Watcher listing = started(new Selection.Listing("r", null, 10));

        store.put("other", "1");
        store.patch("r", "[{'op':'replace','path':'/cards/1/n','value':3},{'op':'add','path':'/x','value':0}]");
        awaitRead(query, part, listing);
        store.patch("r", "[{'op':'replace','path':'/cards/0/n','value':4},{'op':'add','path':'/title','value':'u'}]");
        store.put("r2", "0");

        assertThat(query.take()).hasToString("value {'matches':[{'path':'/cards/0/n','value':4}]}");
        assertThat(part.take()).hasToString("value 'u'");
        assertThat(listing.take().toString()).contains("{'name':'r2','id':null}");
    }

    @Test
    void unrelatedWritesAndCollectionsMakeNoAnswer() {
        String id = store.put("r", "{'a':[1]}").id();
        started(Watcher.graph(id, Format.GRAPH));
        started(new Selection.Listing("r", null, 10));
        long answers = store.heap.figures().watchAnswers();

        for (int i = 0; i < 50; i++) {
            store.put("other", "{'n':" + i + "}");
        }
        store.collect();

        assertThat(watchers).noneMatch(watcher -> watcher.ask().isDone());
        assertThat(store.heap.figures().watchAnswers()).isEqualTo(answers);
    }

    @Test
    void aThousandWatchersShareOneAnswer() {
        store.put("r", "1");
        List<Watcher> all = IntStream.range(0, 1_000)
                .mapToObj(_ -> started(Watcher.graph("r", Format.PLAIN)))
                .toList();
        long answers = store.heap.figures().watchAnswers();

        store.put("r", "2");

        assertThat(all).allSatisfy(watcher -> assertThat(watcher.take()).hasToString("value 2"));
        assertThat(store.heap.figures().watchAnswers()).isEqualTo(answers + 1);
    }

    @Test
    void aRootMayComeBackAndAnObjectMayNot() {
        Watcher root = watch(Watcher.graph("r", Format.PLAIN), false, null);
        assertThat(root.take()).hasToString("gone no-such-root");
        String lease = store.grant(60);
        String id = store.write(new Write.PutRoot("r", plainBody("[1]"), lease, null, Condition.NONE))
                .id();
        assertThat(root.take()).hasToString("value [1]");
        Watcher object = started(Watcher.graph(id, Format.PLAIN));

        store.write(new Write.RevokeLease(lease));
        assertThat(root.take()).hasToString("gone no-such-root");

        assertThat(store.collect()).as("objects that watching keeps alive").isZero();
        assertThat(object.take()).hasToString("gone collected");
        assertRefused(ErrorCode.COLLECTED, id, object::take);
        store.put("r", "2");
        assertThat(root.take()).hasToString("value 2");
    }

    @Test
    void aClearedWeakReferenceIsAChange() {
        store.put("target", "{}");
        String holder = store.putGraph("r", "[{'$weak':'root:target'}]").id();
        Watcher values = started(Watcher.graph("r", Format.PLAIN));
        Watcher changes = watch(Watcher.graph("r", Format.GRAPH), true, null);
        changes.take();

        store.delete("target");
        store.collect();

        assertThat(values.take()).hasToString("value [null]");
        assertThat(changes.take()).hasToString("changes [{'$id':'" + holder + "','$values':[{'$weak':null}]}]");
    }

    @Test
    void aWatcherWithTheCurrentTagGetsNoFirstValue() {
        store.put("r", "[1]");
        String etag = store.head(Read.of(target("r"), Format.PLAIN)).etag();

        assertThat(watch(Watcher.graph("r", Format.PLAIN), false, etag).take().kind())
                .isEqualTo("current");
        assertThat(watch(Watcher.graph("r", Format.PLAIN), false, etag).take().kind())
                .isEqualTo("current");
        assertThat(watch(Watcher.graph("r", Format.PLAIN), false, "\"p.1.stale\"")
                        .take())
                .hasToString("value [1]");
    }

    @Test
    void aSlowWatcherSkipsToTheLatest() {
        store.put("r", "{'n':0}");
        Watcher slow = watch(Watcher.graph("r", Format.PLAIN), false, null);
        slow.take();
        Watcher quick = started(Watcher.graph("r", Format.PLAIN));

        for (int n = 1; n <= 5; n++) {
            store.patch("r", "{'n':" + n + "}");
            quick.take();
        }

        assertThat(slow.take()).hasToString("value {'n':5}");
    }

    @Test
    void aWatcherFarBehindInChangesGetsAValue() {
        store.put("r", "{'n':0}");
        Watcher slow = watch(Watcher.graph("r", Format.GRAPH), true, null);
        Watcher quick = watch(Watcher.graph("r", Format.GRAPH), true, null);
        slow.take();
        quick.take();

        for (int n = 1; n <= 300; n++) {
            store.patch("r", "{'n':" + n + "}");
            assertThat(quick.take().kind()).isEqualTo("changes");
        }

        assertThat(slow.take()).returns("value", Watcher.Event::kind).returns(store.getGraph("r"), Watcher.Event::data);
    }

    @Test
    void changesHaveOnlyWhatIsNewInViewAndARebindingIsAValue() {
        store.put("outside", "{'o':[]}");
        store.put("r", "{'a':{'n':1},'b':{'n':2}}");
        String b = store.idAt("r", "/b");
        Watcher watcher = watch(Watcher.graph("r", Format.PLAIN), true, null);
        assertThat(watcher.take().data()).isEqualTo(store.getGraph("r"));

        store.patch("r", "{'b':{'n':3}}");
        assertThat(watcher.take()).hasToString("changes [{'$id':'" + b + "','n':3}]");

        store.putGraph("kept", "{'$ref':'" + b + "'}");
        store.patchGraph("r", "{'b':{'$ref':'root:outside'}}");
        Watcher.Event relinked = watcher.take();
        assertThat(JSON.readTree(relinked.data()).findValuesAsString("$id"))
                .containsExactly(store.idAt("r", ""), store.idAt("outside", ""), store.idAt("outside", "/o"));
        assertThat(relinked.etag())
                .isEqualTo(store.head(Read.of(target("r"), Format.GRAPH)).etag());

        var _ = watcher.ask();
        store.patch(b, "{'n':4}");
        store.put("r", "[]");
        assertThat(watcher.take().kind()).isEqualTo("value");
    }

    @Test
    void aReadThatIsRefusedEndsTheWatch() {
        store.put("r", "{}");
        Watcher watcher = started(Watcher.graph("r", Format.PLAIN));

        store.patchGraph("r", "{'self':{'$ref':'root:r'}}");

        assertRefused(ErrorCode.CYCLE, "/self", watcher::take);
        assertRefused(ErrorCode.BAD_PARAMETER, "changes", watch(new Selection.Listing("", null, 1), true, null)::take);
    }

    @Test
    void aLongValueAndALargeWriteArriveWhole() {
        store.put("big/0", "0");
        Watcher watcher = started(new Selection.RootMatches("big/", "$[*]", Format.PLAIN, null, null, null));
        String filler = "x".repeat(4_000);

        store.batch(IntStream.range(0, 900)
                .mapToObj(i -> "{'op':'put','root':'big/" + i + "','value':'" + filler + "'}")
                .collect(Collectors.joining(",")));

        assertThat(JSON.readTree(watcher.take().data()).get("matches")).hasSize(900);
        store.perform(new Operation.DeleteRoots("big"));
        assertThat(watcher.take()).hasToString("value {'matches':[]}");
    }

    @Test
    void closingTheHeapEndsItsWatches() throws IOException {
        Watcher watcher;
        try (TestHeap other = TestHeap.plain("generational", 16 * MB)) {
            watcher = new Watcher(other.heap, Watcher.graph("r", Format.PLAIN), false, null);
            watchers.add(watcher);
            watcher.take();
        }
        assertRefused(ErrorCode.UNAVAILABLE, "closed", watcher::take);
    }

    private Watcher watch(Selection selection, boolean changes, String lastEtag) {
        watchers.add(new Watcher(store.heap, selection, changes, lastEtag));
        return watchers.getLast();
    }

    /** One that has had its first value, and waits for the next. */
    private Watcher started(Selection selection) {
        Watcher watcher = watch(selection, false, null);
        assertThat(watcher.take().kind()).isEqualTo("value");
        selections.put(watcher, selection);
        var _ = watcher.ask();
        return watcher;
    }

    /** A watcher that joins has the shared watch read the present revision. */
    private void awaitRead(Watcher... waiting) {
        for (Watcher each : waiting) {
            watch(selections.get(each), false, null).take();
            assertThat(each.ask()).isNotDone();
        }
    }
}
