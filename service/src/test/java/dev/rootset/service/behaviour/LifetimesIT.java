package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.util.Timestamps;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Lease;
import dev.rootset.v1.Root;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WriteResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The leases of roots, evictable roots, deletes by prefix, and claims on finalizer events. */
class LifetimesIT extends Behaviour {
    @Test
    void readsAndListingsShowALifetimeWhichKeepLeavesAsItIs() {
        Lease lease = heap.lease(heap.put("leased", "1", "ttlSeconds=600").getLease());
        heap.put("soft", "1", "evictable=true");
        List.of("leased", "new", "soft").forEach(root -> heap.put(root, "2", "lease=keep"));

        GetResponse read = heap.get("leased");
        assertThat(read.getLease()).isEqualTo(lease.getId());
        assertThat(read.getExpiresAt()).isEqualTo(lease.getExpiresAt());
        assertThat(heap.get("new").hasExpiresAt()).isFalse();
        assertThat(heap.roots().getRootsList())
                .containsExactly(
                        Root.newBuilder()
                                .setName("leased")
                                .setLease(lease.getId())
                                .setExpiresAt(lease.getExpiresAt())
                                .build(),
                        Root.newBuilder().setName("new").build(),
                        Root.newBuilder().setName("soft").setEvictable(true).build());

        heap.put("soft", "3");
        assertThat(heap.stats().getEvictableRoots()).isZero();
    }

    @Test
    void thePutsOfABatchTakeLifetimes() {
        String named = heap.grant(600).getId();
        Map<String, String> leases = heap.batch(json("""
                        [{'op':'put','root':'a','value':1,'lease':'%s'},
                         {'op':'put','root':'b','value':1,'ttlSeconds':900},
                         {'op':'put','root':'c','value':1,'evictable':true}]""", named)).getLeasesMap();
        assertThat(leases).containsOnlyKeys("a", "b");
        assertThat(heap.lease(leases.get("b")).getTtlSeconds()).isEqualTo(900);
        assertThat(heap.roots().getRootsList())
                .extracting(Root::getLease, Root::getEvictable)
                .containsExactly(tuple(named, false), tuple(leases.get("b"), false), tuple("", true));
    }

    @Test
    void aRootIsRenewedByItsName() {
        heap.put("a", "1");
        Lease given = heap.renewRoot("a", "ttlSeconds=600");
        assertThat(given.getTtlSeconds()).isEqualTo(600);
        assertThat(heap.renewRoot("a").getId()).isEqualTo(given.getId());
        eventually(() -> Timestamps.compare(heap.renewRoot("a").getExpiresAt(), given.getExpiresAt()) > 0);
        heap.revoke(given.getId());
        assertRefused("no-such-root", () -> heap.renewRoot("a"));
    }

    @Test
    void rootsAreDeletedByPrefixInOneRevision() {
        heap.put("tmp/a", "1");
        heap.put("tmp/b", "[]");
        long before = heap.put("tmp", "1").getRevision();
        WriteResponse deleted = heap.deleteRoots("tmp/");
        assertThat(deleted.getDeleted()).isEqualTo(2);
        assertThat(deleted.getRevision()).isEqualTo(before + 1);
        assertThat(heap.deleteRoots("tmp/").getDeleted()).isZero();
        assertRefused("bad-parameter", () -> heap.deleteRoots(""));
        assertThat(heap.roots().getRootsList()).extracting(Root::getName).containsExactly("tmp");
    }

    @Test
    void aFullHeapEvictsItsOldestSoftRootsButNotWhatOthersShare() {
        heap.putHeap("maxBytes=" + (2 << 20));
        String oldest =
                heap.put("cache/0", json("{'shared':[1]}"), "evictable=true").getId();
        heap.putFinalizer(oldest, "0");
        heap.put("firm", json("{'$ref':'root:cache/0#/shared'}"), GRAPH);
        String value = json("['%s']", "x".repeat(256 << 10));
        int puts = 10;
        for (int i = 1; i < puts; i++) {
            heap.put("cache/" + i, value, "evictable=true");
        }

        assertRefused("no-such-root", () -> heap.get("cache/0"));
        assertThat(heap.text("firm")).isEqualTo("[1]");
        eventually(() -> {
            Stats stats = heap.stats();
            return stats.getEvictedRoots() > 0 && stats.getEvictedRoots() + stats.getEvictableRoots() == puts;
        });
        heap.collect();
        assertThat(heap.finalized()).extracting(FinalizedEvent::getId).containsExactly(oldest);
    }

    @Test
    void anEventIsClaimedByOneLeaseAtATimeUntilItIsAcknowledged() {
        heap.put("a", json("[{'$id':'x'},{'$id':'y'},{'$id':'z'}]"), GRAPH)
                .getIdsMap()
                .forEach((label, id) -> heap.putFinalizer(id, json("'%s'", label)));
        heap.delete("a");
        heap.collect();
        List<FinalizedEvent> all = heap.finalized();
        String one = heap.grant(600).getId();
        String other = heap.grant(600).getId();
        assertThat(heap.claim(one, "limit=2")).isEqualTo(all.subList(0, 2));
        assertThat(heap.claim(other)).containsExactly(all.get(2));
        assertThat(heap.claim(other)).isEmpty();

        heap.acknowledgeOnly(all.get(1).getSeq());
        assertThat(heap.finalized()).containsExactly(all.get(0), all.get(2));
        var waiting =
                CompletableFuture.supplyAsync(() -> heap.claim(other, "waitSeconds=100"), Thread::startVirtualThread);
        heap.collect();
        assertThat(waiting).isNotDone();
        heap.revoke(one);
        assertThat(waiting.join()).containsExactly(all.get(0));
        assertRefused("no-such-lease", () -> heap.claim(one));
    }
}
