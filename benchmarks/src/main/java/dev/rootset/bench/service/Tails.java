package dev.rootset.bench.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.bench.harness.Noise;
import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.io.OutputStream;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The latency of small requests, at 30% of the rate that saturates the server, while something large goes on. */
final class Tails {
    static final int CLIENTS = 16;

    private static final double SHARE_OF_SATURATION = 0.3;
    private static final String QUIET = "nothing else";

    private Tails() {}

    static void besideCollections(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootset(settings, "--rootset.durability=none")) {
            Users.storeInArrays(RemoteHeap.defaultOf(rootset), ServiceSuite.manyObjects(settings));
            Load load = mixOn(rootset);
            double rate = calibrate(settings, load, report);
            Map<String, Runs.Subject> subjects = baselines(settings, load, rate);
            subjects.put(
                    "full cycles back to back",
                    () -> beside(settings, load, rate, () -> once(rootset, "POST", "/gc", new byte[0])));
            Runs runs = measure(settings, 5, subjects, report);
            judge(report, runs, "full cycles back to back", "p99.9 ms", 2);
            reportPauses(rootset, report);
        }
    }

    static void besideLargeRequests(Settings settings, Report report) throws IOException, InterruptedException {
        byte[] large = Users.array(0, settings.smoke() ? 10_000 : 1_070_000).getBytes(UTF_8);
        try (Server rootset = Server.rootset(settings, "--rootset.durability=none")) {
            Action write = () -> once(rootset, "PUT", "/roots/large", large);
            Action read = () ->
                    Wire.check(once(rootset, "GET", "/roots/large", new byte[0]) == large.length, "another length");
            Users.storeAsRoots(RemoteHeap.defaultOf(rootset), Users.HOT);
            for (int round = 0; round < 2; round++) {
                write.run();
                read.run();
            }
            Load load =
                    new Load(rootset, Http::new, (Http client, RandomGenerator random) -> Users.get(client, random));
            double rate = calibrate(settings, load, report);
            Map<String, Runs.Subject> subjects = baselines(settings, load, rate);
            subjects.put("50 MB writes", () -> beside(settings, load, rate, write));
            subjects.put("50 MB reads", () -> beside(settings, load, rate, read));
            Runs runs = measure(settings, 5, subjects, report);
            judge(report, runs, "50 MB writes", "p99 ms", 3);
            judge(report, runs, "50 MB reads", "p99 ms", 3);
            reportPauses(rootset, report);
        }
    }

    /** A backup stands in for the checkpoint, which no request can start: it is the same code, writing the same file. */
    static void besideCheckpoints(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootset(settings, "--rootset.durability=async");
                Server redis = Server.redis(settings);
                Resp resp = new Resp(redis.port)) {
            Users.storeInArrays(RemoteHeap.defaultOf(rootset), ServiceSuite.manyObjects(settings));
            Users.storeAsHashes(redis, ServiceSuite.manyObjects(settings));
            Load ours = mixOn(rootset);
            Load theirs =
                    new Load(redis, Resp::new, (Resp client, RandomGenerator random) -> Users.mix(client, random));
            double rate = calibrate(settings, ours, report);
            Map<String, Runs.Subject> subjects = baselines(settings, ours, rate);
            subjects.put(
                    "Rootset, checkpoint",
                    () -> beside(settings, ours, rate, () -> once(rootset, "GET", "/backup", new byte[0])));
            subjects.put(
                    "Redis, BGSAVE",
                    () -> beside(settings, theirs, rate, () -> {
                        resp.call("BGSAVE");
                        while (!resp.info("rdb_bgsave_in_progress").equals("0")) {
                            Thread.sleep(20);
                        }
                    }));
            Runs runs = measure(settings, 10, subjects, report);
            report.note("worst latency / Redis's: %.2f"
                    .formatted(
                            runs.median("Rootset, checkpoint", "worst ms") / runs.median("Redis, BGSAVE", "worst ms")));
        }
    }

    private static Load mixOn(Server rootset) throws IOException {
        Users.storeAsRoots(RemoteHeap.defaultOf(rootset), Users.HOT);
        return new Load(rootset, Http::new, (Http client, RandomGenerator random) -> Users.mix(client, random));
    }

    /** Each disturbance takes the server down new paths, whose compiling is not what is measured. */
    private static Runs measure(Settings settings, int runs, Map<String, Runs.Subject> subjects, Report report)
            throws IOException, InterruptedException {
        Runs.warmUp(settings.smoke() ? 0 : 2, subjects);
        return Runs.interleave(settings.runsOr(runs), subjects, report);
    }

    /** Warms the server up, and returns the rate to use. */
    private static double calibrate(Settings settings, Load load, Report report)
            throws IOException, InterruptedException {
        load.saturate(2, ServiceSuite.seconds(settings, 35));
        return steadyRate(settings, load, report);
    }

    /** Measures the rate that saturates a warm server, and returns the share of it that the small requests use. */
    static double steadyRate(Settings settings, Load load, Report report) throws IOException, InterruptedException {
        Map<String, Double> saturated = load.saturate(CLIENTS, ServiceSuite.seconds(settings, 2));
        double rate = SHARE_OF_SATURATION * Objects.requireNonNull(saturated.get("requests-per-s"));
        if (settings.smoke()) {
            // A cold server answers so few requests that the clients would sleep for seconds between two.
            rate = Math.max(rate, 200);
        }
        load.atRate(CLIENTS, rate, Load.during(ServiceSuite.seconds(settings, 3)));
        report.note("%.0f requests a second".formatted(rate));
        return rate;
    }

    private static Map<String, Runs.Subject> baselines(Settings settings, Load load, double rate) {
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        subjects.put(
                "a thread that only spins",
                () -> Map.of("worst ms", Noise.worstGapMillis(ServiceSuite.seconds(settings, 1))));
        subjects.put(QUIET, () -> load.atRate(CLIENTS, rate, Load.during(ServiceSuite.seconds(settings, 2))));
        return subjects;
    }

    /** Repeats the disturbance for about two seconds, with the load running until the last one ends. */
    private static Map<String, Double> beside(Settings settings, Load load, double rate, Action disturbance)
            throws IOException, InterruptedException {
        return load.beside(CLIENTS, rate, () -> {
            BooleanSupplier goOn = Load.during(ServiceSuite.seconds(settings, 2));
            do {
                disturbance.run();
            } while (goOn.getAsBoolean());
        });
    }

    /** A tail passes at the ratio, or at the baseline plus the machine's noise. */
    private static void judge(Report report, Runs runs, String subject, String figure, double ratio) {
        double quiet = runs.median(QUIET, figure);
        double noise = runs.median("a thread that only spins", "worst ms");
        report.atMost(
                figure + " beside " + subject + " / without",
                runs.median(subject, figure) / quiet,
                Math.max(ratio, (quiet + noise) / quiet));
    }

    /** On a connection of its own, since the server closes one that is idle for long. Returns the answer's length. */
    private static long once(Server rootset, String method, String path, byte[] body) throws IOException {
        try (Http http = new Http(rootset.port)) {
            return http.send(method, Http.HEAP + path, body, OutputStream.nullOutputStream());
        }
    }

    private static void reportPauses(Server rootset, Report report) throws IOException {
        try (Http http = new Http(rootset.port)) {
            JsonNode stats = JsonMapper.shared().readTree(http.get(Http.HEAP + "/stats"));
            report.note("the heap's pauses: " + stats.get("pauses"));
            http.get("/actuator/prometheus")
                    .lines()
                    .filter(line -> line.startsWith("jvm_gc_pause_seconds_max"))
                    .forEach(report::note);
        }
    }
}
