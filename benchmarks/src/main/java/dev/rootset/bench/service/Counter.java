package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;
import java.util.random.RandomGenerator;

/**
 * Durable increments of one counter from many clients, beside Redis's INCR from the same client code. Every run starts
 * from 0, and must end at the number of increments that were acknowledged.
 */
final class Counter {
    private static final int CLIENTS = 64;
    private static final String ROUTE = "/roots/counter";
    private static final String PATH = Http.HEAP + ROUTE;
    private static final String INCR = "[{\"op\":\"incr\",\"path\":\"/n\",\"value\":1}]";
    private static final String ROOTSET = "Rootset incr";
    private static final String REDIS = "Redis INCR, appendfsync always";

    private Counter() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = Duration.ofSeconds(SmallRequests.seconds(settings, 2));
        try (Server rootset = Server.rootsetAsShipped(settings, "");
                Server redis = Server.durableRedis(settings)) {
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(ROOTSET, () -> inRootset(rootset, (http, _) -> http.send("PATCH", PATH, INCR), length));
            subjects.put(REDIS, () -> inRedis(redis, length));
            subjects.put(ROOTSET + ", Idempotency-Key", () -> inRootset(rootset, Counter::incrementWithKey, length));
            Runs.warmUp(settings.smoke() ? 0 : 4, subjects);
            Runs runs = Runs.interleave(settings.runsOr(7), subjects, report);
            report.atLeast(
                    "incr rate / Redis's",
                    runs.median(ROOTSET, LoadTools.RATE) / runs.median(REDIS, LoadTools.RATE),
                    0.6);
            report.chart(LoadTools.RATE, "Durable increments of one counter a second, 64 clients");
        }
    }

    private static void incrementWithKey(Http http, RandomGenerator random) throws IOException {
        http.sendWithHeader("PATCH", PATH, "Idempotency-Key: " + new UUID(random.nextLong(), random.nextLong()), INCR);
    }

    private static Map<String, Double> inRootset(Server rootset, Load.Request<Http> increment, Duration length)
            throws IOException, InterruptedException {
        RemoteHeap heap = RemoteHeap.defaultOf(rootset);
        heap.send("PUT", ROUTE, "{\"n\":0}");
        LongAdder acknowledged = new LongAdder();
        Map<String, Double> figures =
                new Load(rootset, Http::new, counting(increment, acknowledged)).saturate(CLIENTS, length);
        checkTotal(heap.json(ROUTE).required("n").asLong(), acknowledged);
        return figures;
    }

    private static Map<String, Double> inRedis(Server redis, Duration length) throws IOException, InterruptedException {
        try (Resp control = new Resp(redis.port)) {
            control.call("SET", "counter", "0");
            LongAdder acknowledged = new LongAdder();
            Load.Request<Resp> increment = (resp, _) -> resp.call("INCR", "counter");
            Map<String, Double> figures =
                    new Load(redis, Resp::new, counting(increment, acknowledged)).saturate(CLIENTS, length);
            checkTotal(Long.parseLong(control.call("GET", "counter").getFirst()), acknowledged);
            return figures;
        }
    }

    private static <W extends Wire> Load.Request<W> counting(Load.Request<W> request, LongAdder acknowledged) {
        return (wire, random) -> {
            request.send(wire, random);
            acknowledged.increment();
        };
    }

    private static void checkTotal(long total, LongAdder acknowledged) throws IOException {
        Wire.check(total == acknowledged.sum(), "the counter is " + total + " after " + acknowledged + " increments");
    }
}
