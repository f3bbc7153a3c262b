package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Limits;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Write;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Selection;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An ETag changes whenever its answer does, and never comes back. */
class EtagTest {
    private static final String PUSH = "[{'op':'add','path':'/-','value':'job'}]";

    @AutoClose
    private final TestHeap store = TestHeap.open();

    @Test
    void aRetryOfAPushThatWasPoppedMeanwhileFails() {
        store.put("r", "[]");
        String empty = etag(Format.PLAIN, null);
        patchIf(empty, PUSH);
        store.patch("r", "[{'op':'remove','path':'/0'}]");

        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> patchIf(empty, PUSH));
        assertThat(store.get("r")).isEqualTo("[]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"true", "'locked'", "{}"})
    void anExpiredHolderCannotDeleteTheNextHoldersLock(String value) {
        Write lock = new Write.PutRoot("r", plainBody(value), null, 5L, new Condition(null, "*"));
        store.write(lock);
        Condition first = new Condition(etag(Format.PLAIN, null), null);
        store.nowMillis.addAndGet(6_000);
        await().until(() -> store.heap.stats().roots() == 0);
        store.write(lock);

        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> store.write(new Write.DeleteRoot("r", first)));
    }

    @Test
    void noEditAndItsUndoingBringATagBack() {
        store.put("other", "{'n':0}");
        store.putGraph("r", "{'a':{'b':[{'$ref':'root:other'}]}}");
        String top = store.idAt("r", "");
        List<Runnable> roundTrips = List.of(
                () -> {
                    store.patch("other", "{'n':1}");
                    store.patch("other", "{'n':0}");
                },
                () -> store.patch("r", "[{'op':'move','from':'/a','path':'/x'},{'op':'move','from':'/x','path':'/a'}]"),
                () -> store.batch("{'op':'put','root':'keep','value':{'$ref':'root:r'}},{'op':'delete','root':'r'},"
                        + "{'op':'put','root':'r','value':{'$ref':'" + top + "'}}"));
        String value = store.getGraph("r");
        Set<String> tags = new HashSet<>(Set.of(etag(Format.GRAPH, null)));
        for (Runnable roundTrip : roundTrips) {
            roundTrip.run();
            assertThat(store.getGraph("r")).isEqualTo(value);
            assertThat(tags.add(etag(Format.GRAPH, null))).isTrue();
        }
    }

    @Test
    void aTagFollowsItsViewAndNothingElse() {
        store.put("r", "{'n':1,'inner':{'m':1}}");
        String whole = etag(Format.PLAIN, null);
        String shallow = etag(Format.GRAPH, 0);
        String page = store.head(new Read(target("r"), Format.PLAIN, "", null, 0L, null))
                .etag();

        store.put("unrelated", "{}");
        assertThat(etag(Format.PLAIN, null)).isEqualTo(whole);
        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> patchIf(page, "{}"));

        patchIf("\"other\", " + whole, "{'inner':{'m':2}}");
        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> patchIf(whole, "{}"));
        patchIf(shallow, "{'n':2}");
        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> patchIf(shallow, "{}"));
    }

    @ParameterizedTest
    @CsvSource({"PLAIN,", "GRAPH,", "GRAPH,0", "TABLE,"})
    void aClearedWeakReferenceChangesTheTag(Format format, Integer depth) {
        store.put("target", "{}");
        store.putGraph("r", "{'w':{'$weak':'" + store.idAt("target", "") + "'}}");
        String before = etag(format, depth);
        store.delete("target");
        store.collect();

        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> patchIf(before, "{}"));
        patchIf(etag(format, depth), "{'n':1}");
    }

    @Test
    void onlyABareStarIsTheWildcard() {
        store.put("r", "{}");
        assertRefused(ErrorCode.PRECONDITION_FAILED, "ETag", () -> patchIf("\"*\"", "{'n':1}"));
        patchIf("*", "{'n':2}");
        store.write(new Write.PutRoot("r", plainBody("3"), null, null, new Condition(null, "\"*\"")));
        assertThat(store.get("r")).isEqualTo("3");
    }

    @Test
    void aTagIsTheSameAfterReplayAndAfterLoadingACheckpoint() throws IOException {
        store.put("r", "{'a':{'n':1},'b':[]}");
        store.patch("r", "{'a':{'n':2}}");
        store.put("later", "1");
        try (GraphHeap replayed = store.follower();
                GraphHeap loaded = store.follower()) {
            store.replay(replayed, 0);
            loaded.stateMachine().restore(1, new ByteArrayInputStream(store.checkpoint()), Long.MAX_VALUE);
            for (GraphHeap copy : List.of(replayed, loaded)) {
                try (Reading reading = copy.read(Read.of(target("r"), Format.PLAIN))) {
                    assertThat(reading.head().etag()).isEqualTo(etag(Format.PLAIN, null));
                }
            }
        }
    }

    @Test
    void aReadThatHasTheCurrentTagRendersNothing() {
        store.put("r", "{'n':1}");
        String tag = etag(Format.PLAIN, null);
        Read read = Read.of(target("r"), Format.PLAIN);
        assertThat(text(store.heap
                        .read(new Selection.Graph(read), JsonEncoding.INSTANCE, "\"other\", " + tag)
                        .reading()))
                .isEmpty();

        store.patch("r", "{'n':2}");
        assertThat(text(store.heap
                        .read(new Selection.Graph(read), JsonEncoding.INSTANCE, tag)
                        .reading()))
                .isEqualTo(json("{'n':2}"));
    }

    @Test
    void checkingATagOfDepthZeroTakesNoWorkByTheSizeOfTheMap() throws IOException {
        Limits limits = new Limits(64 * MB, MB, 1_000, 64 * MB, 100, 100);
        try (TestHeap small = TestHeap.limited(limits)) {
            small.put("r", TestHeap.mapOf(50_000, i -> "{'n':" + i + "}"));
            String shallow = small.head(new Read(target("r"), Format.GRAPH, "", 0, null, null))
                    .etag();
            String deeper = small.head(new Read(target("r"), Format.GRAPH, "", 1, null, null))
                    .etag();

            assertRefused(ErrorCode.LIMIT_EXCEEDED, "at most 100", () -> small.write(conditional(deeper, "{'k7':1}")));
            small.write(conditional(shallow, "{'k7':1}"));
        }
    }

    private String etag(Format format, Integer depth) {
        return store.head(new Read(target("r"), format, "", depth, null, null)).etag();
    }

    private void patchIf(String etag, String patch) {
        store.write(conditional(etag, patch));
    }

    private static Write conditional(String etag, String patch) {
        return new Write.Patch(target("r"), Write.PatchKind.BY_SHAPE, plainBody(patch), new Condition(etag, null));
    }
}
