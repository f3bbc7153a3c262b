package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.random.RandomGenerator;

/** Small reads and writes at saturation, beside an empty handler in the same server and beside Redis. */
final class SmallRequests {
    private static final int CLIENTS = 16;
    private static final String RATE = "requests-per-s";

    private SmallRequests() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootsetWithEmptyRoutes(settings);
                Server redis = Server.redis(settings)) {
            Users.storeAsRoots(RemoteHeap.defaultOf(rootset), Users.HOT);
            Users.storeAsHashes(redis, Users.HOT);
            Map<String, Load> loads = new LinkedHashMap<>();
            loads.put(
                    "empty handler, GET",
                    new Load(
                            rootset,
                            Http::new,
                            (http, random) -> http.get("/empty/user:" + random.nextInt(Users.HOT))));
            loads.put(
                    "Rootset GET",
                    new Load(rootset, Http::new, (Http http, RandomGenerator random) -> Users.get(http, random)));
            loads.put("empty handler, PUT", new Load(rootset, Http::new, (http, random) -> {
                int number = random.nextInt(Users.HOT);
                http.send("PUT", "/empty/user:" + number, Users.json(number));
            }));
            loads.put(
                    "Rootset PUT",
                    new Load(rootset, Http::new, (Http http, RandomGenerator random) -> Users.put(http, random)));
            for (int round = 0; round < 5; round++) {
                for (Load load : loads.values()) {
                    load.saturate(2, ServiceSuite.seconds(settings, 1.5));
                }
            }
            loads.put(
                    "Redis HGETALL",
                    new Load(redis, Resp::new, (Resp resp, RandomGenerator random) -> Users.get(resp, random)));
            loads.put(
                    "Redis HSET",
                    new Load(redis, Resp::new, (Resp resp, RandomGenerator random) -> Users.put(resp, random)));

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            loads.forEach((name, load) ->
                    subjects.put(name, () -> load.saturate(CLIENTS, ServiceSuite.seconds(settings, 1))));
            Runs runs = Runs.interleave(settings.runsOr(5), subjects, report);
            report.atLeast(
                    "GET rate / empty handler's",
                    runs.median("Rootset GET", RATE) / runs.median("empty handler, GET", RATE),
                    0.8);
            report.atLeast(
                    "PUT rate / empty handler's",
                    runs.median("Rootset PUT", RATE) / runs.median("empty handler, PUT", RATE),
                    0.6);
            report.chart(RATE, "Small requests a second, 16 clients");
        }
    }
}
