package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.rootset.service.cluster.Trial.Fault;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** Real processes under faults. A failure leaves their folders and logs behind. */
class FaultsIT {
    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    @BeforeEach
    void requireLoopbackAddresses() {
        assumeTrue(Network.isPossible(), "this system has no loopback addresses but 127.0.0.1");
    }

    @Test
    @Tag("slow")
    @Timeout(value = 15, unit = TimeUnit.MINUTES)
    void eachFaultOnceLosesNothing() throws Exception {
        try (Trial trial = new Trial(folder, new Random(1))) {
            trial.start();
            trial.storeBlob(1 << 20);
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

    /**
     * The blobs fill the log, so nodes catch up from snapshots. {@code -Dsoak.minutes} and {@code -Dsoak.seed} apply, and
     * {@code -Dsoak.faults} may name some faults, separated by commas.
     */
    @Test
    @Tag("soak")
    @Timeout(value = 1, unit = TimeUnit.DAYS)
    void randomFaultsForLongLoseNothing() throws Exception {
        long seed = Long.getLong("soak.seed", System.nanoTime());
        System.out.println("soak.seed=" + seed);
        Random random = new Random(seed);
        long end = System.nanoTime()
                + Duration.ofMinutes(Long.getLong("soak.minutes", 10)).toNanos();
        try (Trial trial = new Trial(folder, random)) {
            List<Fault> faults = new ArrayList<>(chosenFaults());
            if (!trial.mountSmallDisks()) {
                System.out.println("Skipped: the fault FILL_DISK, since no tmpfs can be mounted here");
                faults.remove(Fault.FILL_DISK);
            }
            trial.start();
            if (faults.contains(Fault.KILL_DURING_MOVE)) {
                trial.addNode();
            }
            List<Fault> round = new ArrayList<>();
            do {
                // Each fault comes once in a round, so that a short run misses none by chance.
                if (round.isEmpty()) {
                    round.addAll(faults);
                    Collections.shuffle(round, random);
                }
                trial.storeBlob(random.nextInt(24 << 20));
                trial.suffer(round.removeLast());
            } while (System.nanoTime() - end < 0);
            trial.verify();
            trial.checkLinearizable();
        }
    }

    private static List<Fault> chosenFaults() {
        String names = System.getProperty("soak.faults");
        return names == null
                ? List.of(Fault.values())
                : Stream.of(names.split(",")).map(Fault::valueOf).toList();
    }
}
