package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;

/**
 * Memory for each of a million small objects, as each server counts it. A Redis hash always has a key, so the target
 * compares it with an object under a root of the same name. Each layout is stored in an empty heap.
 */
final class Footprint {
    private static final String BYTES = "bytes/object";

    private Footprint() {}

    /** A way to store so many users. */
    @FunctionalInterface
    private interface Layout {
        void store(RemoteHeap heap, int count) throws IOException;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        int count = ServiceSuite.million(settings);
        try (Server rootset = Server.rootset(settings);
                Server redis = Server.redis(settings)) {
            double asRoots = measure(rootset, Users::storeAsRoots, count, "Rootset, a root each", report);
            measure(rootset, Users::storeInArrays, count, "Rootset, in arrays with no key", report);
            try (Resp resp = new Resp(redis.port)) {
                double empty = Double.parseDouble(resp.info("used_memory"));
                Users.storeAsHashes(redis, count);
                double asHashes = (Double.parseDouble(resp.info("used_memory")) - empty) / count;
                Wire.check(resp.call("DBSIZE").getFirst().equals("" + count), "hashes are missing");

                report.figure("Redis, a hash with its key each", BYTES, Sample.of(asHashes));
                report.atMost("an object with its root / a Redis hash with its key", asRoots / asHashes, 0.6);
            }
        }
    }

    /** Reports a layout's figures, and returns the live bytes that each object adds. */
    private static double measure(Server rootset, Layout layout, int count, String subject, Report report)
            throws IOException {
        RemoteHeap heap = new RemoteHeap(rootset, "footprint");
        heap.create();
        double empty = liveBytes(heap);
        layout.store(heap, count);
        double each = (liveBytes(heap) - empty) / count;
        Wire.check(heap.stat("objects") >= count, "objects are missing");
        report.figure(subject, BYTES, Sample.of(each));
        report.figure(subject, "committed bytes/object", Sample.of((double) heap.stat("committedBytes") / count));
        heap.drop();
        return each;
    }

    private static long liveBytes(RemoteHeap heap) throws IOException {
        heap.collect();
        return heap.stat("liveBytes");
    }
}
