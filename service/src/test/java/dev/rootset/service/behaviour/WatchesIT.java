package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static dev.rootset.v1.WatchKind.WATCH_KIND_CHANGES;
import static dev.rootset.v1.WatchKind.WATCH_KIND_GONE;
import static dev.rootset.v1.WatchKind.WATCH_KIND_VALUE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.v1.WatchResponse;
import dev.rootset.v1.WriteResponse;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** Watches of roots, objects, listings and queries. */
class WatchesIT extends Behaviour {
    @Test
    void aChangeToASharedObjectReachesEveryHolderAndAnUnrelatedWriteNone() {
        String ann = heap.put("ann", json("{'age':30}")).getId();
        heap.put("team", json("{'lead':{'$ref':'root:ann'}}"), GRAPH);
        try (Events team = heap.watch("team");
                Events object = heap.watch(ann)) {
            assertThat(team.nextJson()).isEqualTo(json("{'lead':{'age':30}}"));
            assertThat(object.nextJson()).isEqualTo(json("{'age':30}"));
            heap.put("other", "{}");
            long revision = heap.patch("ann", json("{'age':31}")).getRevision();

            WatchResponse event = team.next(WATCH_KIND_VALUE);
            assertThat(event.getJson().toStringUtf8()).isEqualTo(json("{'lead':{'age':31}}"));
            assertThat(event.getRevision()).isEqualTo(revision);
            assertThat(event.getEtag()).isEqualTo(heap.get("team").getEtag());
            assertThat(object.nextJson()).isEqualTo(json("{'age':31}"));
        }
    }

    @Test
    void changesAreTheObjectsThatChangedOrCameIntoViewUntilTheRootIsRebound() {
        Map<String, String> ids = heap.put("doc", json("{'a':{'$id':'a','n':1},'b':{'n':2}}"), GRAPH)
                .getIdsMap();
        try (Events events = heap.watch("doc", "changes=true")) {
            assertThat(events.nextJson()).isEqualTo(heap.text("doc", GRAPH));
            String added = heap.patch(ids.get("a"), json("{'kid':{'$id':'k','n':3}}"), GRAPH)
                    .getIdsOrThrow("k");

            WatchResponse changes = events.next(WATCH_KIND_CHANGES);
            assertThat(tree(changes).valueStream().map(JsonNode::toString))
                    .containsExactlyInAnyOrder(
                            json("{'$id':'%s','n':1,'kid':{'$ref':'%s'}}", ids.get("a"), added),
                            json("{'$id':'%s','n':3}", added));
            assertThat(changes.getEtag()).isEqualTo(heap.get("doc", GRAPH).getEtag());

            heap.put("doc", "[]");
            assertThat(events.nextJson()).isEqualTo(heap.text("doc", GRAPH));
        }
    }

    @Test
    void theWatchOfARootOutlivesItAndThatOfAnObjectDoesNot() {
        try (Events root = heap.watch("a")) {
            assertThat(root.next(WATCH_KIND_GONE).getCode()).isEqualTo("no-such-root");
            String id = heap.put("a", "[1]").getId();
            assertThat(root.nextJson()).isEqualTo("[1]");
            try (Events object = heap.watch(id)) {
                assertThat(object.nextJson()).isEqualTo("[1]");
                WriteResponse deleted = heap.delete("a");
                assertThat(root.next(WATCH_KIND_GONE).getRevision()).isEqualTo(deleted.getRevision());
                heap.collect();
                assertThat(object.next(WATCH_KIND_GONE).getCode()).isEqualTo("collected");
                assertThat(object.next()).isNull();
            }
            assertRefused("collected", () -> heap.watch(id));
            heap.put("a", "2");
            assertThat(root.nextJson()).isEqualTo("2");
        }
    }

    @Test
    void aWatchResumesWithNoValueIfItsTagIsCurrent() {
        heap.put("a", "1");
        String first = heap.get("a").getEtag();
        try (Events current = heap.watch("a", "lastEtag=" + first)) {
            heap.put("a", "2");
            assertThat(current.nextJson()).isEqualTo("2");
        }
        try (Events stale = heap.watch("a", "lastEtag=" + first)) {
            assertThat(stale.nextJson()).isEqualTo("2");
        }
    }

    @Test
    void revisionsRiseAndTheLastEventIsTheLatestValue() {
        heap.put("pair", "[0,0]");
        try (Events events = heap.watch("pair")) {
            int last = 20;
            for (int i = 1; i <= last; i++) {
                heap.put("pair", List.of(i, i).toString());
            }
            long revision = -1;
            for (int seen = 0; seen < last; ) {
                WatchResponse event = events.next(WATCH_KIND_VALUE);
                assertThat(event.getRevision()).isGreaterThan(revision);
                revision = event.getRevision();
                seen = tree(event).get(0).intValue();
                assertThat(tree(event).get(1).intValue()).isEqualTo(seen);
            }
        }
    }

    @Test
    void aListingIsWatchedByItsTag() {
        heap.put("job/1", "1");
        String tag = heap.roots("prefix=job/").getEtag();
        try (Events events = heap.watchRoots("job/", "lastEtag=" + tag)) {
            heap.put("other", "1");
            assertThat(heap.roots("prefix=job/").getEtag()).isEqualTo(tag);
            heap.put("job/2", "2");

            WatchResponse event = events.next(WATCH_KIND_VALUE);
            assertThat(tree(event).required("roots").findValuesAsString("name")).containsExactly("job/1", "job/2");
            assertThat(event.getEtag()).isEqualTo(heap.roots("prefix=job/").getEtag());
        }
    }

    @Test
    void partsAndQueriesAreWatched() {
        heap.put("job/1", json("{'log':[1,2],'state':'new'}"));
        String done = "query=$[?@.state=='done'].state";
        try (Events tail = heap.watch("job/1", "path=/log", "offset=-1");
                Events state = heap.watch("job/1", "query=$.state");
                Events finished = heap.watchRoots("job/", done)) {
            assertThat(tail.nextJson()).isEqualTo("[2]");
            assertThat(state.nextJson()).contains("new");
            assertThat(finished.nextJson()).isEqualTo(json("{'matches':[]}"));

            heap.patch("job/1", json("{'log':[1,2,3],'state':'done'}"));
            assertThat(tail.nextJson()).isEqualTo("[3]");
            assertThat(state.nextJson()).isEqualTo(json("{'matches':[{'path':'/state','value':'done'}]}"));
            assertThat(finished.nextJson())
                    .contains("job/1")
                    .isEqualTo(heap.queryRoots("job/", done).getJson().toStringUtf8());
        }
    }

    @Test
    void aReadThatIsRefusedEndsItsWatch() {
        heap.put("a", "{}");
        try (Events events = heap.watch("a")) {
            assertThat(events.nextJson()).isEqualTo("{}");
            heap.patch("a", json("{'self':{'$ref':'root:a'}}"), GRAPH);
            assertRefused("cycle", events::next);
        }
        assertRefused("bad-query", () -> heap.watch("a", "query=$[").next());
        assertRefused("no-such-heap", () -> absentHeap().watch("a"));
    }

    private static JsonNode tree(WatchResponse event) {
        return Http.JSON.readTree(event.getJson().toStringUtf8());
    }
}
