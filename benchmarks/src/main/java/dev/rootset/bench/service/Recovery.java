package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/** Loads ten million objects from a checkpoint, beside Redis loading as many hashes from an RDB file. */
final class Recovery {
    private static final String TIME = "s until ready";

    private Recovery() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        int count = ServiceSuite.manyObjects(settings);
        // The warm-up comes after recovery, and the server serves during it. Without it, ready means serving, as for
        // Redis.
        try (Server rootset = Server.rootset(settings, "--rootset.warm-up=0");
                Server redis = Server.redis(settings)) {
            double emptyRootset = seconds(rootset.restart());
            double emptyRedis = seconds(redis.restart());
            report.figure("Rootset, empty", TIME, Sample.of(emptyRootset));
            Users.storeInArrays(RemoteHeap.defaultOf(rootset), count);
            Users.storeAsHashes(redis, count);
            try (Resp resp = new Resp(redis.port)) {
                resp.call("SAVE");
            }
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put("Rootset", () -> {
                Map<String, Double> figures = figures(seconds(rootset.restart()), count);
                Wire.check(RemoteHeap.defaultOf(rootset).stat("objects") >= count, "objects are missing");
                return figures;
            });
            subjects.put("Redis", () -> {
                Map<String, Double> figures = figures(seconds(redis.restart()) - emptyRedis, count);
                try (Resp resp = new Resp(redis.port)) {
                    Wire.check(resp.call("DBSIZE").getFirst().equals("" + count), "hashes are missing");
                }
                return figures;
            });
            Runs runs = Runs.interleave(settings.runsOr(3), subjects, report);
            report.atMost(
                    "time, the start of the JVM included / Redis's",
                    runs.median("Rootset", TIME) / runs.median("Redis", TIME),
                    0.7);
        }
    }

    private static Map<String, Double> figures(double seconds, int count) {
        return new TreeMap<>(Map.of(TIME, seconds, "million objects/s", count / 1e6 / seconds));
    }

    private static double seconds(Duration duration) {
        return duration.toNanos() / 1e9;
    }
}
