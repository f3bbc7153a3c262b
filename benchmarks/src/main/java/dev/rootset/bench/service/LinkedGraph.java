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
import java.util.TreeMap;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.json.JsonMapper;

/**
 * Stores and then fetches a tree of 10,000 objects, four children to a parent. Each client starts from the same Java
 * arrays, and ends having visited every object's number and name.
 */
final class LinkedGraph {
    private static final int OBJECTS = 10_000;
    private static final NumberedTree TREE = new NumberedTree(OBJECTS);
    private static final long SUM = (long) OBJECTS * (OBJECTS - 1) / 2;
    private static final String TIME = "store and fetch ms";

    private LinkedGraph() {}

    @FunctionalInterface
    private interface Round {
        /** Returns the sum of the numbers fetched. */
        long run() throws IOException;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootset(settings, "--rootset.durability=none");
                Server redis = Server.redis(settings);
                Http http = new Http(rootset.port);
                Resp resp = new Resp(redis.port)) {
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(
                    "Rootset, HTTP", () -> time(rootset, () -> withRootset(http), ServiceSuite.seconds(settings, 0.5)));
            subjects.put(
                    "Redis, pipelined", () -> time(redis, () -> withRedis(resp), ServiceSuite.seconds(settings, 0.5)));
            time(rootset, () -> withRootset(http), ServiceSuite.seconds(settings, 20));
            time(redis, () -> withRedis(resp), ServiceSuite.seconds(settings, 4));
            Runs runs = Runs.interleave(settings.runsOr(9), subjects, report);
            report.atLeast(
                    "Redis's time / ours",
                    runs.median("Redis, pipelined", TIME) / runs.median("Rootset, HTTP", TIME),
                    3);
        }
    }

    private static Map<String, Double> time(Server server, Round round, Duration length) throws IOException {
        Duration cpuBefore = server.cpu();
        long start = System.nanoTime();
        int rounds = 0;
        do {
            Wire.check(round.run() == SUM, "the graph came back changed");
            rounds++;
        } while (System.nanoTime() - start < length.toNanos());
        double millis = (System.nanoTime() - start) / 1e6;
        double cpuMillis = server.cpu().minus(cpuBefore).toNanos() / 1e6;
        return new TreeMap<>(Map.of(TIME, millis / rounds, "server CPU ms", cpuMillis / rounds));
    }

    private static long withRootset(Http http) throws IOException {
        http.send("PUT", Http.HEAP + "/roots/graph", TREE.json());
        long sum = 0;
        try (JsonParser in = JsonMapper.shared().createParser(http.get(Http.HEAP + "/roots/graph"))) {
            for (JsonToken token = in.nextToken(); token != null; token = in.nextToken()) {
                sum += token == JsonToken.VALUE_NUMBER_INT ? in.getIntValue() : 0;
                Wire.check(token != JsonToken.VALUE_STRING || in.getString().startsWith("node"), "another name");
            }
        }
        return sum;
    }

    private static long withRedis(Resp redis) throws IOException {
        for (int node = 0; node < OBJECTS; node++) {
            List<String> command =
                    new ArrayList<>(List.of("HSET", "node:" + node, "n", "" + node, "name", "node" + node));
            for (int i = 0; i < TREE.childCount(node); i++) {
                command.addAll(List.of("c" + i, "node:" + NumberedTree.child(node, i)));
            }
            redis.queue(command.toArray(String[]::new));
        }
        for (int node = 0; node < OBJECTS; node++) {
            redis.reply();
        }
        long sum = 0;
        for (List<String> level = List.of("node:0"); !level.isEmpty(); ) {
            for (String key : level) {
                redis.queue("HGETALL", key);
            }
            List<String> next = new ArrayList<>();
            for (int left = level.size(); left > 0; left--) {
                List<String> fields = redis.reply();
                sum += Integer.parseInt(fields.get(1));
                Wire.check(fields.get(3).startsWith("node"), "another name");
                for (int i = 5; i < fields.size(); i += 2) {
                    next.add(fields.get(i));
                }
            }
            level = next;
        }
        return sum;
    }
}
