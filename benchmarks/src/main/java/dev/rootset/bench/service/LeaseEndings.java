package dev.rootset.bench.service;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The mass changes in which leases end and take their roots with them. Binding a root to a lease takes a request of its
 * own, so each heap is built once, in a scratch heap, and restored from its backup for every run.
 */
final class LeaseEndings {
    private static final int CLIENTS = 64;
    private static final String PREFIX = "leased:";

    private LeaseEndings() {}

    /** Revokes one lease that binds so many roots. */
    static MassChange.Setup revocation(RemoteHeap scratch, int roots) throws IOException, InterruptedException {
        MassChange.createHeap(scratch);
        byte[] granted = scratch.send(
                "POST", "/leases", "{\"ttlSeconds\":" + Duration.ofDays(1).toSeconds() + "}");
        String lease = JsonMapper.shared().readTree(granted).required("id").asString();
        byte[] backup = backupWithRoots(scratch, roots, "?lease=" + lease);
        return heap -> {
            restore(heap, backup, roots, 1);
            return new MassChange(
                    () -> {
                        heap.send("DELETE", "/leases/" + lease, "");
                        heap.awaitStat("roots", Users.HOT);
                    },
                    () -> checkEnded(heap));
        };
    }

    /**
     * Lets so many leases, with a root each, expire in the same millisecond. Leases that are granted one by one expire
     * one by one. But a heap that starts from a backup gives all its overdue leases the same new expiry, as it does
     * after a restart.
     *
     * @param ttlSeconds longer than it takes to grant all the leases and to take the backup
     */
    static MassChange.Setup expiry(RemoteHeap scratch, int leases, int ttlSeconds)
            throws IOException, InterruptedException {
        MassChange.createHeap(scratch);
        byte[] backup = backupWithRoots(scratch, leases, "?ttlSeconds=" + ttlSeconds);
        Instant allOverdue = Instant.now().plusSeconds(ttlSeconds);
        return heap -> {
            Thread.sleep(Duration.between(Instant.now(), allOverdue));
            restore(heap, backup, leases, leases);
            return new MassChange(() -> heap.awaitStat("roots", Users.HOT), () -> checkEnded(heap), commonExpiry(heap));
        };
    }

    /** Puts so many users under roots with this query, takes a backup and drops the heap. */
    private static byte[] backupWithRoots(RemoteHeap scratch, int roots, String query)
            throws IOException, InterruptedException {
        AtomicInteger next = new AtomicInteger();
        Load puts = new Load(scratch.server(), Http::new, (Http http, RandomGenerator _) -> {
            int number = next.getAndIncrement();
            if (number < roots) {
                http.send("PUT", scratch.path() + "/roots/" + PREFIX + number + query, Users.json(number));
            }
        });
        puts.atRate(CLIENTS, Load.BACK_TO_BACK, () -> next.get() < roots);
        byte[] backup = scratch.backup();
        Wire.check(scratch.stat("roots") == Users.HOT + roots, "leases ran out before the backup was taken");
        scratch.drop();
        return backup;
    }

    private static void restore(RemoteHeap heap, byte[] backup, int roots, int leases) throws IOException {
        heap.restore(backup);
        // A read may still show the backup's own expiries, but a write waits until the leases have been extended.
        heap.send("PUT", "/roots/user:0", Users.json(0));
        Wire.check(heap.stat("roots") == Users.HOT + roots, "leased roots are missing before the change");
        Wire.check(heap.stat("leases") == leases, "leases are missing before the change");
    }

    private static Instant commonExpiry(RemoteHeap heap) throws IOException {
        TreeSet<Instant> expiries = new TreeSet<>();
        for (String after = ""; ; ) {
            JsonNode page = heap.json("/leases?limit=10000" + after);
            page.required("leases")
                    .forEach(lease -> expiries.add(
                            Instant.parse(lease.required("expiresAt").asString())));
            if (page.required("next").isNull()) {
                break;
            }
            after = "&after=" + page.required("next").asString();
        }
        Wire.check(expiries.size() == 1, "the leases expire at " + expiries.size() + " different times");
        return expiries.first();
    }

    private static void checkEnded(RemoteHeap heap) throws IOException {
        Wire.check(heap.json("/leases").required("leases").isEmpty(), "a lease is left");
        Wire.check(heap.json("/roots?prefix=" + PREFIX).required("roots").isEmpty(), "a leased root is left");
    }
}
