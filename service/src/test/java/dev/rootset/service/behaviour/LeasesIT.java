package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.v1.Lease;
import dev.rootset.v1.ListLeasesResponse;
import dev.rootset.v1.Root;
import dev.rootset.v1.WriteResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Leases, and what they keep. */
class LeasesIT extends Behaviour {
    @Test
    void leasesAreGrantedListedRenewedAndRevoked() {
        Lease first = heap.grant(600);
        Lease second = heap.grant(900);
        assertThat(first.getTtlSeconds()).isEqualTo(600);
        assertThat(expiry(first)).isBetween(Instant.now(), Instant.now().plusSeconds(601));
        assertThat(heap.lease(first.getId())).isEqualTo(first);

        ListLeasesResponse page = heap.leases("limit=1");
        ListLeasesResponse last = heap.leases("after=" + page.getNext());
        assertThat(List.of(page.getLeasesList(), last.getLeasesList()))
                .containsExactlyInAnyOrder(List.of(first), List.of(second));
        assertThat(last.getNext()).isEmpty();

        eventually(() -> expiry(heap.renew(first.getId())).isAfter(expiry(first)));
        heap.revoke(first.getId());
        assertRefused("no-such-lease", () -> heap.lease(first.getId()));
        assertRefused("no-such-lease", () -> heap.renew(first.getId()));
        assertRefused("no-such-lease", () -> heap.create("{}", "lease=" + first.getId()));
        assertRefused("bad-parameter", () -> heap.grant(0));
        assertRefused("bad-parameter", () -> heap.grant(Duration.ofDays(31).toSeconds()));
    }

    @Test
    void anObjectLivesWhileAnyLeaseHoldsIt() {
        WriteResponse created = heap.create(json("{'n':[1]}"));
        assertThat(heap.lease(created.getLease()).getTtlSeconds()).isEqualTo(60);
        String other = heap.grant(600).getId();
        heap.hold(other, created.getId());
        heap.revoke(created.getLease());
        heap.collect();
        assertThat(heap.text(created.getId())).isEqualTo(json("{'n':[1]}"));

        heap.release(other, created.getId());
        assertThat(heap.collect().getReclaimedObjects()).isEqualTo(2);
        assertRefused("collected", () -> heap.hold(other, created.getId()));
    }

    @Test
    void aRootEndsWithItsLeaseUnlessMadePermanent() {
        String lease = heap.grant(600).getId();
        assertThat(heap.put("session", "{}", "lease=" + lease).getLease()).isEqualTo(lease);
        heap.put("promoted", "{}", "lease=" + lease);
        heap.put("promoted", "{}");
        heap.revoke(lease);
        assertThat(heap.roots().getRootsList()).extracting(Root::getName).containsExactly("promoted");
    }

    @Test
    void aLeaseExpiresByItself() {
        Instant start = Instant.now();
        WriteResponse written = heap.put("session", "{}", "ttlSeconds=1");
        eventually(() -> heap.roots().getRootsCount() == 0);
        assertThat(Instant.now()).isAfter(start.plusMillis(990));
        assertRefused("no-such-lease", () -> heap.lease(written.getLease()));
        heap.collect();
        assertRefused("collected", () -> heap.get(written.getId()));
    }

    private static Instant expiry(Lease lease) {
        var expiry = lease.getExpiresAt();
        return Instant.ofEpochSecond(expiry.getSeconds(), expiry.getNanos());
    }
}
