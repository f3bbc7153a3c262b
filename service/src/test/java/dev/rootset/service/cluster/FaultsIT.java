package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.cluster.Trial.Fault;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** Three real processes under faults. A failure leaves their folders and logs behind. */
class FaultsIT {
    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    @BeforeEach
    void requireLoopbackAddresses() {
        assumeTrue(Network.isPossible(), "this system has no loopback addresses but 127.0.0.1");
    }

    @Test
    @Timeout(value = 15, unit = TimeUnit.MINUTES)
    void eachFaultOnceLosesNothing() throws Exception {
        try (Trial trial = new Trial(folder)) {
            trial.start();
            trial.storeBlob(1 << 20, new Random(1));
            for (Fault fault :
                    List.of(Fault.FREEZE_LEADER, Fault.ISOLATE_LEADER, Fault.KILL_LEADER_THEN_ALL, Fault.WIPE_LEADER)) {
                trial.suffer(fault);
            }
            trial.verify();
            Nodes.await()
                    .untilAsserted(() -> assertThat(trial.nodes
                                    .http(1)
                                    .get("/actuator/prometheus")
                                    .text())
                            .contains(
                                    "rootset_cluster_peer_up{peer=\"n0\"} 1",
                                    "rootset_cluster_has_leader{heap=\"default\"} 1",
                                    "rootset_cluster_is_leader{heap=\"_catalog\"}",
                                    "rootset_cluster_lag_entries{heap=\"default\"} 0",
                                    "rootset_cluster_leader_changes_total{heap=\"default\"}",
                                    "rootset_cluster_forwarded_requests_total",
                                    "rootset_heap_objects{heap=\"default\"}"));
            trial.checkLinearizable();
        }
    }

    /** The blobs fill the log, so nodes catch up from snapshots. {@code -Dsoak.minutes} and {@code -Dsoak.seed} apply. */
    @Test
    @Tag("soak")
    @Timeout(value = 1, unit = TimeUnit.DAYS)
    void randomFaultsForLongLoseNothing() throws Exception {
        long seed = Long.getLong("soak.seed", System.nanoTime());
        System.out.println("soak.seed=" + seed);
        Random random = new Random(seed);
        List<Fault> faults = List.of(Fault.values());
        long end = System.nanoTime()
                + Duration.ofMinutes(Long.getLong("soak.minutes", 10)).toNanos();
        try (Trial trial = new Trial(folder)) {
            trial.start();
            do {
                trial.storeBlob(random.nextInt(24 << 20), random);
                trial.suffer(faults.get(random.nextInt(faults.size())));
            } while (System.nanoTime() - end < 0);
            trial.verify();
            trial.checkLinearizable();
        }
    }
}
