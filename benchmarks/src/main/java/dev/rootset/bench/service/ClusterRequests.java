package dev.rootset.bench.service;

import static dev.rootset.bench.service.LoadTools.RATE;

import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Three Rootset nodes beside three of etcd: the rates of small requests, and the time to replace a killed leader. */
final class ClusterRequests {
    static final String FAILOVER = "failover";

    private static final Duration WARM_UP = Duration.ofSeconds(60);

    /** The loads take turns in the warm-up, so that the code is compiled for all of them before any is measured. */
    private static final int WARM_UP_ROUNDS = 3;

    private static final Duration PROBE_INTERVAL = Duration.ofMillis(20);

    private final Settings settings;
    private final Report report;
    private final Cluster rootset;
    private final Cluster etcd;
    private final List<Cluster> both;

    private ClusterRequests(Settings settings, Report report, Cluster rootset, Cluster etcd) {
        this.settings = settings;
        this.report = report;
        this.rootset = rootset;
        this.etcd = etcd;
        this.both = List.of(rootset, etcd);
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        if (!Fork.isInstalled("etcd")) {
            report.note("skipped: it needs etcd (Debian's etcd-server)");
            return;
        }
        try (Cluster rootset = Cluster.start(ClusterKind.ROOTSET, settings);
                Cluster etcd = Cluster.start(ClusterKind.ETCD, settings)) {
            new ClusterRequests(settings, report, rootset, etcd).measure();
        }
    }

    private void measure() throws IOException, InterruptedException {
        List<ClusterLoad> loads = Arrays.stream(ClusterLoad.values())
                .filter(load -> settings.includesRow(load.row))
                .toList();
        // A failover is timed by writes through a follower.
        List<ClusterLoad> warming = loads.isEmpty() ? List.of(ClusterLoad.FOLLOWER) : loads;
        for (Cluster cluster : both) {
            warmUp(cluster, warming);
        }
        for (ClusterLoad load : loads) {
            compareRates(load);
        }
        int leader = rootset.leader();
        report.note("Rootset's leader had pid %d, and the follower that took writes %d"
                .formatted(
                        rootset.nodes().get(leader).pid(),
                        rootset.nodes().get(Cluster.next(leader)).pid()));
        if (settings.includesRow(FAILOVER)) {
            compareFailovers();
        }
    }

    private void warmUp(Cluster cluster, List<ClusterLoad> loads) throws IOException, InterruptedException {
        Failures failures = new Failures();
        ClusterLoad.fill(cluster, failures);
        Duration turn = settings.warmUpOr(WARM_UP).dividedBy((long) WARM_UP_ROUNDS * loads.size());
        for (int round = 0; round < WARM_UP_ROUNDS; round++) {
            for (ClusterLoad load : loads) {
                load.run(cluster, turn, failures);
            }
        }
        report.note(subject(cluster, "warm-up") + ": " + failures);
    }

    private void compareRates(ClusterLoad load) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 3);
        Runs runs = takeTurns(load.row, settings.runsOr(3), (cluster, failures) -> load.run(cluster, length, failures));
        report.atLeast(
                load.description + ", rate / etcd's",
                runs.median(subject(rootset, load.row), RATE) / runs.median(subject(etcd, load.row), RATE),
                load.leastRatio);
    }

    private void compareFailovers() throws IOException, InterruptedException {
        Runs runs = takeTurns(FAILOVER, 1, (cluster, failures) -> {
            int leader = cluster.leader();
            GrpcClient survivor = cluster.client(Cluster.next(leader));
            return Failover.measure(
                    cluster.nodes().get(leader),
                    List.of(() -> survivor.put("resumed", ClusterLoad.VALUE)),
                    PROBE_INTERVAL,
                    failures);
        });
        report.note("from SIGKILL of the leader to the next acknowledged write, time / etcd's: %.2f"
                .formatted(runs.median(subject(rootset, FAILOVER), Failover.SECONDS)
                        / runs.median(subject(etcd, FAILOVER), Failover.SECONDS)));
    }

    /** Measures the two stores in turn, and notes why any requests failed. */
    private Runs takeTurns(String row, int count, Measurement measurement) throws IOException, InterruptedException {
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        Map<String, Failures> failuresBySubject = new LinkedHashMap<>();
        for (Cluster cluster : both) {
            Failures failures = new Failures();
            failuresBySubject.put(subject(cluster, row), failures);
            subjects.put(subject(cluster, row), () -> measurement.take(cluster, failures));
        }
        Runs runs = Runs.interleave(count, subjects, report);
        failuresBySubject.forEach((subject, failures) -> {
            if (failures.count() > 0) {
                report.note(subject + ": " + failures);
            }
        });
        return runs;
    }

    private static String subject(Cluster cluster, String row) {
        return cluster.title() + ", " + row;
    }

    @FunctionalInterface
    private interface Measurement {
        Map<String, Double> take(Cluster cluster, Failures failures) throws IOException, InterruptedException;
    }
}
