package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Three Rootset nodes with many heaps: what an idle replica costs, and how soon all heaps recover from a node's loss. */
final class ClusterHeaps {
    private static final int HEAPS = 50;
    private static final Duration WARM_UP = Duration.ofSeconds(20);
    private static final String VALUE = "{\"text\":\"" + "x".repeat(8 << 10) + "\"}";
    private static final int WRITERS = 64;

    /** Every waiting heap gets a write at this interval, so a shorter one would take the cores from the elections. */
    private static final Duration PROBE_INTERVAL = Duration.ofMillis(100);

    private final Settings settings;
    private final Report report;
    private final Cluster cluster;
    private final List<String> heaps;

    private ClusterHeaps(Settings settings, Report report, Cluster cluster) {
        this.settings = settings;
        this.report = report;
        this.cluster = cluster;
        this.heaps =
                IntStream.range(0, HEAPS).mapToObj(number -> "heap-" + number).toList();
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        if (!Files.exists(Path.of("/proc/self/status"))) {
            report.note("skipped: it needs Linux's /proc");
            return;
        }
        try (Cluster cluster = Cluster.start(ClusterKind.ROOTSET, settings)) {
            ClusterHeaps benchmark = new ClusterHeaps(settings, report, cluster);
            benchmark.measureIdleReplicas();
            benchmark.measureFailover();
        }
    }

    private void measureIdleReplicas() throws IOException, InterruptedException {
        Failures failures = new Failures();
        // The threads and classes that a node's first requests bring are no replica's cost.
        ClusterLoad.FOLLOWER.run(cluster, settings.warmUpOr(WARM_UP), failures);
        Map<String, Double> before = idleCost();
        createAndFillHeaps(failures);
        Map<String, Double> after = idleCost();

        before.forEach((name, sum) -> report.figure("a node, before", name, Sample.of(sum / Cluster.NODES)));
        after.forEach((name, sum) ->
                report.figure("a node, with " + HEAPS + " idle heaps", name, Sample.of(sum / Cluster.NODES)));
        after.forEach((name, sum) -> {
            double added = sum - Objects.requireNonNull(before.get(name));
            report.figure("each idle replica", name, Sample.of(added / (HEAPS * Cluster.NODES)));
        });
        report.note("warm-up and filling: " + failures);
    }

    private Map<String, Double> idleCost() throws IOException, InterruptedException {
        Thread.sleep(ServiceSuite.seconds(settings, 15));
        return IdleCost.measure(cluster, settings.runsOr(3), ServiceSuite.seconds(settings, 3));
    }

    /** Each heap gets 2 MB, under 256 roots. */
    private void createAndFillHeaps(Failures failures) throws IOException, InterruptedException {
        for (String heap : heaps) {
            new RemoteHeap(cluster.nodes().getFirst(), heap).create();
        }
        long writes = HEAPS * (settings.smoke() ? 8L : 256L);
        AsyncLoad.complete(
                WRITERS,
                writes,
                failures,
                number -> cluster.client((int) (number % Cluster.NODES))
                        .putInHeap(heaps.get((int) (number % HEAPS)), "key-" + number / HEAPS, VALUE));
    }

    private void measureFailover() throws IOException {
        List<Long> led = heapsLedByNode();
        int victim = led.indexOf(Collections.max(led));
        GrpcClient survivor = cluster.client(Cluster.next(victim));
        List<Supplier<CompletableFuture<?>>> writes = new ArrayList<>();
        heaps.forEach(heap -> writes.add(() -> survivor.putInHeap(heap, "resumed", ClusterLoad.VALUE)));

        Failures failures = new Failures();
        Map<String, Double> figures = Failover.measure(cluster.nodes().get(victim), writes, PROBE_INTERVAL, failures);

        figures.forEach((name, value) -> report.figure("failover", name, Sample.of(value)));
        report.atMost(
                "seconds from SIGKILL until all " + HEAPS + " heaps have acknowledged a write",
                Objects.requireNonNull(figures.get(Failover.SECONDS)),
                5);
        report.note("failover: the nodes led " + led + " of the heaps, " + Cluster.nodeName(victim)
                + " was killed, and " + failures);
    }

    private List<Long> heapsLedByNode() throws IOException {
        List<Long> led = new ArrayList<>();
        for (Server node : cluster.nodes()) {
            Metrics metrics = node.metrics();
            led.add(heaps.stream()
                    .filter(heap -> metrics.sum("rootset_cluster_is_leader", "heap=\"" + heap + "\"") > 0)
                    .count());
        }
        return led;
    }
}
