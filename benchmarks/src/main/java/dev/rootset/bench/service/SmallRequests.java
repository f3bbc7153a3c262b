package dev.rootset.bench.service;

import static dev.rootset.bench.service.LoadTools.RATE;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** Small reads and writes with no durability, beside Redis's GET and SET. */
final class SmallRequests {
    private static final int CLIENTS = 16;
    private static final List<String> METHODS = List.of("GET", "PUT");
    private static final int WARMING_SECONDS = 15;
    private static final double SHARE_OF_SATURATION = 0.3;

    private SmallRequests() {}

    /** The rate at saturation, the garbage that a request makes, and the latency at a part of that rate. */
    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = start(settings);
                Server redis = Server.redis(settings)) {
            for (String method : METHODS) {
                LoadTools.wrk(rootset, method, CLIENTS, seconds(settings, WARMING_SECONDS));
            }
            LoadTools.redisBenchmark(redis, "SET", CLIENTS, seconds(settings, 3));

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(
                    "Rootset GET",
                    () -> LoadTools.wrk(rootset, "GET", CLIENTS, 1).figures());
            subjects.put(
                    "Redis GET",
                    () -> LoadTools.redisBenchmark(redis, "GET", CLIENTS, 1).figures());
            subjects.put(
                    "Rootset PUT",
                    () -> LoadTools.wrk(rootset, "PUT", CLIENTS, 1).figures());
            subjects.put(
                    "Redis SET",
                    () -> LoadTools.redisBenchmark(redis, "SET", CLIENTS, 1).figures());
            Runs runs = Runs.interleave(settings.runsOr(11), subjects, report);
            report.atLeast("GET rate / Redis's", runs.median("Rootset GET", RATE) / runs.median("Redis GET", RATE), 1);
            report.atLeast(
                    "PUT rate / Redis's", runs.median("Rootset PUT", RATE) / runs.median("Redis SET", RATE), 0.7);
            report.chart(RATE, "Small requests a second, 16 clients");

            latency(settings, report, rootset, redis, runs);
            garbage(report, rootset);
        }
    }

    /** The first ten seconds after a new server says that it is ready, against the same server once it is warm. */
    static void coldStart(Settings settings, Report report) throws IOException, InterruptedException {
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        for (String method : METHODS) {
            subjects.put(method, () -> {
                try (Server rootset = start(settings)) {
                    double first = LoadTools.wrk(rootset, method, CLIENTS, seconds(settings, 10))
                            .perSecond();
                    LoadTools.wrk(rootset, method, CLIENTS, seconds(settings, 10));
                    double warm = LoadTools.wrk(rootset, method, CLIENTS, seconds(settings, 10))
                            .perSecond();
                    return new TreeMap<>(Map.of(
                            "first requests-per-s", first, "warm requests-per-s", warm, "first/warm", first / warm));
                }
            });
        }
        Runs runs = Runs.interleave(settings.runsOr(3), subjects, report);
        METHODS.forEach(method ->
                report.atLeast(method + " in the first ten seconds / warm", runs.median(method, "first/warm"), 0.6));
    }

    static int seconds(Settings settings, int usual) {
        return settings.smoke() ? 1 : usual;
    }

    private static Server start(Settings settings) throws IOException, InterruptedException {
        Server rootset = Server.rootsetAsShipped(settings, "", "--rootset.durability=none");
        Users.storeAsRoots(RemoteHeap.defaultOf(rootset), Users.HOT);
        return rootset;
    }

    /** Neither tool keeps a rate, so both servers get this module's client, each at a share of its own saturation. */
    private static void latency(Settings settings, Report report, Server rootset, Server redis, Runs saturated)
            throws IOException, InterruptedException {
        try (Resp resp = new Resp(redis.port)) {
            for (int number = 0; number < Users.HOT; number++) {
                resp.call("SET", "user:" + number, Users.json(number));
            }
        }
        Map<String, Load> loads = new LinkedHashMap<>();
        loads.put(
                "Rootset GET",
                new Load(rootset, Http::new, (Http http, RandomGenerator random) -> Users.get(http, random)));
        loads.put("Redis GET", new Load(redis, Resp::new, (Resp resp, RandomGenerator random) -> {
            int number = random.nextInt(Users.HOT);
            Wire.check(resp.call("GET", "user:" + number).getFirst().equals(Users.json(number)), "another user");
        }));
        Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
        loads.forEach((name, load) -> subjects.put(
                name + " at 30%",
                () -> load.atRate(
                        CLIENTS,
                        SHARE_OF_SATURATION * saturated.median(name, RATE),
                        Load.during(ServiceSuite.seconds(settings, 2)))));
        Runs.warmUp(2, subjects);
        Runs runs = Runs.interleave(settings.runsOr(7), subjects, report);
        report.atMost(
                "p99 of GET at 30% of saturation / Redis's",
                runs.median("Rootset GET at 30%", "p99 ms") / runs.median("Redis GET at 30%", "p99 ms"), 2);
    }

    private static void garbage(Report report, Server rootset) throws IOException, InterruptedException {
        try (JavaGarbage jvm = new JavaGarbage(rootset)) {
            for (String method : METHODS) {
                // Starting the agent loads classes, for which the JIT compiles some methods again.
                LoadTools.wrk(rootset, method, CLIENTS, 3);
                long before = jvm.allocatedBytes();
                long requests = LoadTools.wrk(rootset, method, CLIENTS, 2).requests();
                double kibibytes = (jvm.allocatedBytes() - before) / 1024.0 / requests;
                report.figure("Rootset " + method, "Java garbage KB", Sample.of(kibibytes));
                report.atMost("KB of Java garbage for a " + method, kibibytes, 4);
            }
        }
    }
}
