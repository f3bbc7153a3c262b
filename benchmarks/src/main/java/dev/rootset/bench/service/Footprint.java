package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;

/** Memory for each of a million small objects, as each server counts it. */
final class Footprint {
    private static final String BYTES = "bytes/object";

    private Footprint() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        int count = settings.smoke() ? 20_000 : 1_000_000;
        try (Server rootset = Server.rootset(settings, "--rootset.durability=none");
                Server redis = Server.redis(settings);
                Resp resp = new Resp(redis.port)) {
            Users.storeInArrays(rootset, count);
            double inArrays = liveBytes(rootset) / count;
            double committed = Users.stat(rootset, "committedBytes") / count;
            Users.storeAsRoots(rootset, count);
            double asRoots = liveBytes(rootset) / count - inArrays;
            Wire.check(Users.stat(rootset, "objects") >= 2.0 * count, "objects are missing");

            double empty = Double.parseDouble(resp.info("used_memory"));
            Users.storeAsHashes(redis, count);
            double asHashes = (Double.parseDouble(resp.info("used_memory")) - empty) / count;

            report.figure("Rootset, held by arrays", BYTES, Sample.of(inArrays));
            report.figure("Rootset, held by arrays", "committed bytes/object", Sample.of(committed));
            report.figure("Rootset, a root each", BYTES, Sample.of(asRoots));
            report.figure("Redis, a hash each", BYTES, Sample.of(asHashes));
            report.atMost("live bytes with the id index / Redis's", inArrays / asHashes, 0.6);
        }
    }

    private static double liveBytes(Server rootset) throws IOException {
        try (Http http = new Http(rootset.port)) {
            http.send("POST", Http.HEAP + "/gc", "");
        }
        return Users.stat(rootset, "liveBytes");
    }
}
