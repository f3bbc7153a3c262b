package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.v1.CollectResponse;
import dev.rootset.v1.CycleKind;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Retainer;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WhyResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Collections, weak references, finalizers, why and retainers. */
class CollectorIT extends Behaviour {
    private static final String RING = json("{'$id':'a','next':{'$id':'b','next':{'$id':'c','next':{'$ref':'a'}}}}");

    @Test
    void aCycleReclaimsExactlyWhatNothingReaches() {
        String dead = heap.put("ring", RING, GRAPH).getId();
        heap.put("kept", "[[]]");
        heap.delete("ring");

        CollectResponse cycle = heap.collect();
        assertThat(cycle.getKind()).isEqualTo(CycleKind.CYCLE_KIND_FULL);
        assertThat(cycle.getReclaimedObjects()).isEqualTo(3);
        assertThat(cycle.getReclaimedBytes()).isPositive();
        assertThat(cycle.getPauseSeconds()).isPositive().isLessThanOrEqualTo(cycle.getDurationSeconds());
        assertRefused("collected", () -> heap.get(dead));
        assertRefused("unknown-reference", () -> heap.put("again", json("{'$ref':'%s'}", dead), GRAPH));
        assertThat(heap.text("kept")).isEqualTo("[[]]");
        assertThat(heap.collect("kind=minor").getKind()).isEqualTo(CycleKind.CYCLE_KIND_MINOR);
    }

    @Test
    void statsCountWhatIsThere() {
        heap.put("a", "[[],[]]");
        heap.put("b", "1");
        heap.grant(60);
        heap.collect();
        Stats stats = heap.stats();
        assertThat(List.of(stats.getObjects(), stats.getRoots(), stats.getLeases()))
                .containsExactly(3L, 2L, 1L);
        assertThat(stats.getRevision()).isEqualTo(heap.get("a").getRevision());
        assertThat(stats.getMaxBytes()).isEqualTo(heap.settings().getMaxBytes());
        assertThat(stats.getUsedBytes()).isBetween(1L, stats.getCommittedBytes());
        assertThat(stats.getLiveBytes()).isPositive();
        assertThat(stats.getAllocatedBytes()).isGreaterThan(stats.getReclaimedBytes());
        assertThat(stats.getCollections().getFull()).isPositive();
        Stats.Pauses pauses = stats.getPauses();
        assertThat(pauses.getCount()).isPositive();
        assertThat(pauses.getP50Seconds()).isPositive().isLessThanOrEqualTo(pauses.getP99Seconds());
        assertThat(pauses.getMaxSeconds()).isPositive().isLessThanOrEqualTo(pauses.getTotalSeconds());
    }

    @Test
    void aWeakReferenceIsClearedWhenItsTargetDies() {
        String target = heap.put("strong", json("{'n':1}")).getId();
        heap.put("cache", json("{'w':{'$weak':'%s'}}", target), GRAPH);
        heap.collect();
        GetResponse before = heap.get("cache");
        assertThat(before.getJson().toStringUtf8()).isEqualTo(json("{'w':{'n':1}}"));
        assertThat(before.getLossy()).isTrue();
        assertThat(heap.json("cache", GRAPH).get("w").toString()).isEqualTo(json("{'$weak':'%s'}", target));

        heap.delete("strong");
        assertThat(heap.collect().getReclaimedObjects()).isEqualTo(1);
        assertThat(heap.text("cache")).isEqualTo(json("{'w':null}"));
        assertThat(heap.json("cache", GRAPH).get("w").toString()).isEqualTo(json("{'$weak':null}"));
        assertThat(heap.get("cache").getEtag()).isNotEqualTo(before.getEtag());
    }

    @Test
    void aDeadCycleReportsEachMemberOnceUntilAcknowledged() {
        Map<String, String> ids = heap.put("ring", RING, GRAPH).getIdsMap();
        Map<String, String> notes = new HashMap<>();
        ids.forEach((label, id) -> notes.put(id, json("{'file':'%s'}", label)));
        notes.forEach((id, note) ->
                assertThat(heap.putFinalizer(id, note).getCreated()).isTrue());
        heap.collect();
        assertThat(heap.finalized()).isEmpty();

        heap.delete("ring");
        heap.collect();
        heap.collect();
        List<FinalizedEvent> events = heap.finalized();
        assertThat(events)
                .extracting(event -> Map.entry(event.getId(), event.getNote().toStringUtf8()))
                .containsExactlyInAnyOrderElementsOf(notes.entrySet());
        assertThat(heap.finalized("after=" + events.getFirst().getSeq(), "limit=1"))
                .containsExactly(events.get(1));

        heap.acknowledge(events.get(1).getSeq());
        assertThat(heap.finalized()).containsExactly(events.getLast());
        heap.acknowledge(events.getLast().getSeq());
        assertThat(heap.finalized()).isEmpty();
    }

    @Test
    void aFinalizerCanBeReplacedAndRemoved() {
        Map<String, String> ids = heap.put("ring", RING, GRAPH).getIdsMap();
        heap.putFinalizer(ids.get("a"), "1");
        assertThat(heap.putFinalizer(ids.get("a"), "2").getCreated()).isFalse();
        heap.putFinalizer(ids.get("b"), "3");
        heap.deleteFinalizer(ids.get("b"));
        assertRefused("no-such-finalizer", () -> heap.deleteFinalizer(ids.get("b")));
        assertRefused("limit-exceeded", () -> heap.putFinalizer(ids.get("c"), json("'%s'", "x".repeat(65_536))));

        heap.delete("ring");
        heap.collect();
        assertThat(heap.finalized())
                .extracting(event -> event.getNote().toStringUtf8())
                .containsExactly("2");
    }

    @Test
    void aLongPollReturnsWhenAnObjectDies() {
        String id = heap.put("a", "{}").getId();
        heap.putFinalizer(id, "null");
        var poll = CompletableFuture.supplyAsync(() -> heap.finalized("waitSeconds=100"), Thread::startVirtualThread);
        heap.collect();
        assertThat(poll).isNotDone();
        heap.delete("a");
        heap.collect();
        assertThat(poll.join()).extracting(FinalizedEvent::getId).containsExactly(id);
        assertRefused("bad-parameter", () -> heap.finalized("waitSeconds=-1"));
    }

    @Test
    void whyGivesAShortestStrongPath() {
        String id = heap.put("team", json("{'far':[[[{'$id':'x'}]]],'a/b':[{'$ref':'x'}],'w':{'$weak':'x'}}"), GRAPH)
                .getIdsOrThrow("x");
        WhyResponse.Builder reached = WhyResponse.newBuilder().setReachable(true);
        assertThat(heap.why(id))
                .isEqualTo(reached.clone().setRoot("team").setPath("/a~1b/0").build());

        String lease = heap.grant(600).getId();
        heap.hold(lease, id);
        heap.delete("team");
        assertThat(heap.why(id)).isEqualTo(reached.setLease(lease).build());

        heap.revoke(lease);
        try {
            assertThat(heap.why(id)).isEqualTo(WhyResponse.getDefaultInstance());
        } catch (Refused refused) {
            // The collector is free to get there first.
            assertThat(refused.code()).isEqualTo("collected");
        }
    }

    @Test
    void retainersCountOnlyWhatEachAloneKeeps() {
        heap.put("big", json("[[],[],[],[],[],{'$id':'shared','x':[]}]"), GRAPH);
        heap.put("small", json("[{'$ref':'root:big#/5'}]"), GRAPH);
        String lease = heap.grant(600).getId();
        heap.create("[[],[]]", "lease=" + lease);

        List<Retainer> retainers = heap.retainers();
        assertThat(retainers)
                .extracting(one -> one.getRoot() + "|" + one.getLease() + "|" + one.getRetainedObjects())
                .containsExactly("big||6", "|" + lease + "|3", "small||1");
        assertThat(retainers.getFirst().getRetainedBytes())
                .isGreaterThan(retainers.getLast().getRetainedBytes());
        assertThat(heap.retainers("limit=1")).containsExactly(retainers.getFirst());

        heap.delete("big");
        assertThat(heap.collect().getReclaimedObjects()).isEqualTo(6);
    }
}
