package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Durable patches from many clients to one object, beside the same patches to an object for each client, and beside
 * Redis pushing to one list. Every run starts from empty objects, and ends by reading back every acknowledged write.
 */
final class ContendedWrites {
    private static final int CLIENTS = 64;
    private static final String RATE = "requests-per-s";
    private static final String SYNCS = "rootset_journal_sync_seconds_count";
    private static final String SHARED = ", one root";
    private static final String SEPARATE = ", a root each";

    private ContendedWrites() {}

    /** A patch that adds one numbered entry. The server takes an array as a JSON Patch, and an object as a merge patch. */
    private enum Patch {
        APPEND("array append", "[]", "[{\"op\":\"add\",\"path\":\"/-\",\"value\":#}]"),
        SET_KEY("map set", "{}", "{\"k#\":#}");

        private final String label;
        private final String emptyObject;
        private final String template;

        Patch(String label, String emptyObject, String template) {
            this.label = label;
            this.emptyObject = emptyObject;
            this.template = template;
        }

        String body(long number) {
            return template.replace("#", Long.toString(number));
        }
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 2);
        try (Server rootset = Server.rootset(settings);
                Server redis = Server.durableRedis(settings)) {
            RemoteHeap heap = RemoteHeap.defaultOf(rootset);
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            for (Patch patch : Patch.values()) {
                subjects.put(patch.label + SHARED, () -> patch(heap, patch, 1, length));
                subjects.put(patch.label + SEPARATE, () -> patch(heap, patch, CLIENTS, length));
            }
            subjects.put("Redis RPUSH, appendfsync always", () -> push(redis, length));
            Runs.warmUp(settings.smoke() ? 0 : 5, subjects);
            Runs runs = Runs.interleave(settings.runsOr(5), subjects, report);

            for (Patch patch : Patch.values()) {
                report.atLeast(
                        patch.label + " rate on one root / on a root each",
                        runs.median(patch.label + SHARED, RATE) / runs.median(patch.label + SEPARATE, RATE),
                        0.7);
            }
            report.chart(RATE, "Durable patches a second, 64 clients");
        }
    }

    /** Spreads the clients evenly over so many roots. */
    private static Map<String, Double> patch(RemoteHeap heap, Patch patch, int roots, Duration length)
            throws IOException, InterruptedException {
        List<String> routes = IntStream.range(0, roots)
                .mapToObj(root -> "/roots/patched:" + root)
                .toList();
        for (String route : routes) {
            heap.send("PUT", route, patch.emptyObject);
        }
        NumberedWrites writes = new NumberedWrites(CLIENTS);
        Load load = new Load(heap.server(), Http::new, (int client) -> {
            String path = heap.path() + routes.get(client % roots);
            return writes.of(client, (Http http, long number) -> http.send("PATCH", path, patch.body(number)));
        });
        double syncsBefore = heap.server().metrics().sum(SYNCS);
        Map<String, Double> figures = new LinkedHashMap<>(load.saturate(CLIENTS, length));
        double syncs = heap.server().metrics().sum(SYNCS) - syncsBefore;
        Wire.check(syncs > 0, SYNCS + " counted no sync");

        List<Long> stored = new ArrayList<>();
        for (String route : routes) {
            heap.json(route).forEach(value -> stored.add(value.asLong()));
        }
        writes.checkStored(stored);
        figures.put("syncs/write", syncs / stored.size());
        return figures;
    }

    private static Map<String, Double> push(Server redis, Duration length) throws IOException, InterruptedException {
        NumberedWrites writes = new NumberedWrites(CLIENTS);
        Load load = new Load(
                redis,
                Resp::new,
                (int client) -> writes.of(
                        client, (Resp resp, long number) -> resp.call("RPUSH", "list", Long.toString(number))));
        Map<String, Double> figures = load.saturate(CLIENTS, length);
        try (Resp resp = new Resp(redis.port)) {
            writes.checkStored(resp.call("LRANGE", "list", "0", "-1").stream()
                    .map(Long::valueOf)
                    .toList());
            resp.call("DEL", "list");
        }
        return figures;
    }
}
