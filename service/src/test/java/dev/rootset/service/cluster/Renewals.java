package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** Keeps a short lease alive through every node. It may end only if renewals fail for its whole TTL. */
final class Renewals implements Workload {
    static final Duration TTL = Duration.ofSeconds(4);

    /** @param renewedMillis when the latest renewal that succeeded was sent */
    private record Held(String lease, AtomicLong renewedMillis) {}

    private volatile Held held;

    @Override
    public void prepare(Http heap) {
        long sent = System.currentTimeMillis();
        String lease = Outcome.insist(() -> heap.put("/roots/leased?ttlSeconds=" + TTL.toSeconds(), "{}"))
                .field("lease");
        held = new Held(lease, new AtomicLong(sent));
    }

    @Override
    public boolean step(Http heap) {
        Held current = held;
        long sent = System.currentTimeMillis();
        Outcome outcome = Outcome.of(() -> heap.post("/leases/" + current.lease + "/renew", ""));
        if (outcome.is(404)) {
            assertThat(Duration.ofMillis(System.currentTimeMillis() - current.renewedMillis.get()))
                    .as("the time from its last renewal to the lease's end")
                    .isGreaterThanOrEqualTo(TTL);
            replace(current, heap);
        } else if (outcome.answered()) {
            outcome.answer().expect(200);
            current.renewedMillis.accumulateAndGet(sent, Math::max);
        }
        return outcome.answered();
    }

    /** Only one client may put the root again, since a second {@code PUT} would end the first one's lease early. */
    private synchronized void replace(Held ended, Http heap) {
        if (held.equals(ended)) {
            prepare(heap);
        }
    }

    /** Nobody renews it any more, so whoever leads now must end it. */
    @Override
    public void verify(Http heap) {
        Nodes.await().until(() -> Outcome.of(() -> heap.get("/roots/leased")).is(404));
        Nodes.await()
                .until(() -> Outcome.insist(() -> heap.get("/leases"))
                        .json()
                        .required("leases")
                        .isEmpty());
    }
}
