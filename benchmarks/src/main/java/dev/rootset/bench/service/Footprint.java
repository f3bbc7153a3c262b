package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Memory for each of a million small objects with a name of twenty characters, each under its own root, beside a Redis
 * hash under the same key. Rootset's is what the system says is resident in the engine's mappings, so it includes the side
 * tables and the free cells. Redis's is its own {@code used_memory}.
 */
final class Footprint {
    private static final String BYTES = "bytes/object";
    private static final int PER_REQUEST = 10_000;

    /** An idle heap has given back its free pages by then. */
    private static final Duration SETTLING = Duration.ofSeconds(6);

    private Footprint() {}

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        int count = ServiceSuite.million(settings);
        try (Server rootset = Server.rootset(settings);
                Server redis = Server.redis(settings)) {
            double ours = measureRootset(rootset, count, report);
            double hashes = measureRedis(redis, count);
            report.figure("Redis", BYTES, Sample.of(hashes));
            report.atMost("an object with its root / a Redis hash with its key", ours / hashes, 0.7);
        }
    }

    private static double measureRootset(Server rootset, int count, Report report)
            throws IOException, InterruptedException {
        RemoteHeap heap = new RemoteHeap(rootset, "footprint");
        heap.create();
        long emptyBytes = engineResidentBytes(rootset);
        for (int first = 0; first < count; first += PER_REQUEST) {
            heap.send(
                    "POST",
                    "/batch",
                    IntStream.range(first, Math.min(count, first + PER_REQUEST))
                            .mapToObj(i ->
                                    "{\"op\":\"put\",\"root\":\"user:%d\",\"value\":{\"name\":\"%s\",\"age\":%d,\"score\":%d}}"
                                            .formatted(i, name(i), i % 90, i * 7L))
                            .collect(Collectors.joining(",", "{\"ops\":[", "]}")));
        }
        heap.collect();
        Thread.sleep(SETTLING);
        Wire.check(heap.stat("objects") == count, "objects are missing");
        double each = (double) (engineResidentBytes(rootset) - emptyBytes) / count;
        report.figure("Rootset", BYTES, Sample.of(each));
        report.figure("Rootset", "committed bytes/object", Sample.of((double) heap.stat("committedBytes") / count));
        report.figure("Rootset", "live bytes/object", Sample.of((double) heap.stat("liveBytes") / count));
        return each;
    }

    private static double measureRedis(Server redis, int count) throws IOException {
        try (Resp resp = new Resp(redis.port)) {
            double empty = Double.parseDouble(resp.info("used_memory"));
            for (int first = 0; first < count; first += PER_REQUEST) {
                int end = Math.min(count, first + PER_REQUEST);
                for (int i = first; i < end; i++) {
                    resp.queue("HSET", "user:" + i, "name", name(i), "age", "" + i % 90, "score", "" + i * 7L);
                }
                for (int i = first; i < end; i++) {
                    resp.reply();
                }
            }
            Wire.check(resp.call("DBSIZE").getFirst().equals("" + count), "hashes are missing");
            return (Double.parseDouble(resp.info("used_memory")) - empty) / count;
        }
    }

    private static String name(int number) {
        return "Given Family %07d".formatted(number);
    }

    /** The engine's mappings are the writable ones that reserve no swap and have been advised about huge pages. */
    private static long engineResidentBytes(Server rootset) throws IOException {
        long total = 0;
        long residentKilobytes = 0;
        for (String line : Files.readAllLines(Path.of("/proc", "" + rootset.pid(), "smaps"))) {
            List<String> words = List.of(line.split(" +", -1));
            if (words.getFirst().equals("Rss:")) {
                residentKilobytes = Long.parseLong(words.get(1));
            } else if (words.containsAll(List.of("VmFlags:", "wr", "nr"))
                    && (words.contains("hg") || words.contains("nh"))) {
                total += residentKilobytes << 10;
            }
        }
        return total;
    }
}
