package dev.rootset.bench.service;

import dev.rootset.bench.harness.Benchmark;
import dev.rootset.bench.harness.Fork;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The list of the service's benchmarks, and what they have in common. */
public final class ServiceSuite {
    private static final String SUITE = "service";
    private static final String REDIS = "redis-server";
    private static final String WRK = "wrk";

    private ServiceSuite() {}

    public static List<Benchmark> all() {
        return List.of(
                needing(
                        "server-pauses",
                        "pauses and stalls of a new server under a minute of writes",
                        ServerPauses::run),
                needing(
                        "small-requests",
                        "small GET and PUT beside Redis: rate, garbage and latency",
                        SmallRequests::run,
                        REDIS,
                        "redis-benchmark",
                        WRK),
                needing(
                        "cold-start",
                        "small requests in a new server's first ten seconds",
                        SmallRequests::coldStart,
                        WRK),
                needing("waiters", "small requests beside 10,000 long polls, in 256 MB", Waiters::run, WRK),
                needing(
                        "durable-writes",
                        "synced small writes beside etcd and Redis",
                        DurableWrites::run,
                        REDIS,
                        "redis-benchmark",
                        WRK,
                        "etcd"),
                needing(
                        "contended-writes",
                        "64 clients patching one object and one each, beside Redis",
                        ContendedWrites::run,
                        REDIS),
                needing(
                        "conditional-writes",
                        "a patch under If-Match among a million keys and among 10,000",
                        ConditionalWrites::run),
                needing("linked-graph", "10,000 linked objects in and out, beside Redis", LinkedGraph::run, REDIS),
                needing("documents", "two public documents in and out, beside Jackson", ServiceSuite::documents),
                needing("footprint", "memory for a small object, beside Redis", Footprint::run, REDIS),
                needing("edits", "one edit among a million entries and among a thousand", ServiceSuite::edits),
                needing(
                        "tail-collections",
                        "latency during full cycles on 10 million objects",
                        Tails::besideCollections),
                needing("tail-large", "latency beside 50 MB requests", Tails::besideLargeRequests),
                needing(
                        "tail-mass-changes",
                        "latency of durable writes beside ten kinds of mass change",
                        MassChangeTails::run),
                needing(
                        "tail-checkpoints",
                        "latency during a checkpoint, beside Redis's BGSAVE",
                        Tails::besideCheckpoints,
                        REDIS),
                needing("recovery", "loading 10 million objects, beside Redis", Recovery::run, REDIS));
    }

    static Duration seconds(Settings settings, double usual) {
        return Duration.ofMillis(settings.smoke() ? 50 : (long) (usual * 1_000));
    }

    /** A million, or far fewer in a smoke run. */
    static int million(Settings settings) {
        return settings.smoke() ? 20_000 : 1_000_000;
    }

    static int manyObjects(Settings settings) {
        return settings.smoke() ? 20_000 : 10_000_000;
    }

    private static Benchmark needing(String name, String summary, Benchmark.Body body, String... programs) {
        return new Benchmark(SUITE, name, summary, ifInstalled(body, programs));
    }

    /** Leaves a note in place of the figures if one of the programs is missing. */
    static Benchmark.Body ifInstalled(Benchmark.Body body, String... programs) {
        return (settings, report) -> {
            if (Arrays.stream(programs).allMatch(Fork::isInstalled)) {
                body.run(settings, report);
            } else {
                report.note("skipped: it needs " + String.join(" and ", programs)
                        + " (Debian's redis-server, etcd-server, wrk)");
            }
        };
    }

    private static void documents(Settings settings, Report report) throws IOException, InterruptedException {
        String data = System.getenv().getOrDefault("TEST_DATA", "../shared/data");
        Path folder =
                settings.checkout().resolve(data).resolve("json-benchmark").normalize();
        if (!Files.isDirectory(folder)) {
            report.note("skipped: it needs twitter.json and citm_catalog.json of serde-rs/json-benchmark in " + folder);
            return;
        }
        Map<String, Double> maxLive = new TreeMap<>(Map.of("twitter.json", 1.5, "citm_catalog.json", 2.5));
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        maxLive.forEach((name, _) ->
                subjects.put(name, inProcess(settings, 0.5, folder.resolve(name).toString())));
        Runs runs = Runs.interleave(settings.runsOr(3), subjects, report);
        maxLive.forEach((name, bound) -> {
            report.atMost(
                    name + " in and out / Jackson's",
                    runs.median(name, "Rootset-us") / runs.median(name, "Jackson-us"),
                    1.5);
            report.atMost(name + " live bytes / minified text", runs.median(name, "live/text"), bound);
        });
    }

    private static void edits(Settings settings, Report report) throws IOException, InterruptedException {
        String subject = "microseconds for one edit";
        Runs runs = Runs.interleave(settings.runsOr(3), Map.of(subject, inProcess(settings, 1.2)), report);
        for (String edit : List.of("array-set", "array-front", "map-set", "map-front")) {
            report.atMost(
                    edit + " in a million / in a thousand",
                    runs.median(subject, edit + "-1000000") / runs.median(subject, edit + "-1000"),
                    2);
        }
    }

    private static Runs.Subject inProcess(Settings settings, double turnSeconds, String... more) {
        List<String> arguments =
                new ArrayList<>(List.of("" + seconds(settings, turnSeconds).toMillis()));
        arguments.addAll(List.of(more));
        return () -> Fork.run(
                Fork.java(List.of("-XX:+UseG1GC", "-Xms1g"), InProcess.class, arguments), Duration.ofMinutes(3));
    }
}
