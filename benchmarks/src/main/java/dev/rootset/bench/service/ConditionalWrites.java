package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Sample;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One client patches one key of a map under {@code If-Match}, in a large map and in a small one. Before each patch it
 * reads the ETag of the map at {@code depth=0}, which is not timed.
 *
 * <p>A long read leaves the caches cold and the disk idle for the patch that follows it. The same patch with no
 * condition, after the same read, shows how much of a difference between the maps is due to that. So does
 * a patch of the small map after a read of the large one.
 */
final class ConditionalWrites {
    private static final int SMALL_KEYS = 10_000;
    private static final int PRECONDITION_FAILED = 412;
    private static final String TIME = "ms/patch";

    private final RemoteHeap heap;
    private final int keys;
    private final String route;
    private final SplittableRandom random = new SplittableRandom(1);

    /** Each patch writes a new value, so that each changes the ETag. */
    private long lastValue;

    private ConditionalWrites(RemoteHeap heap, int keys) {
        this.heap = heap;
        this.keys = keys;
        route = "/roots/map:" + keys;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        try (Server rootset = Server.rootset(settings)) {
            ConditionalWrites small = store(rootset, SMALL_KEYS);
            ConditionalWrites large = store(rootset, ServiceSuite.million(settings));
            int patches = settings.smoke() ? 3 : 30;
            // The small map takes enough patches a second for the JIT compiler to reach all of the request's path.
            for (BooleanSupplier goOn = Load.during(ServiceSuite.seconds(settings, 20)); goOn.getAsBoolean(); ) {
                small.time(true, patches);
            }

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            for (boolean conditional : new boolean[] {true, false}) {
                subjects.put(small.subject(conditional), () -> small.time(conditional, patches));
                subjects.put(large.subject(conditional), () -> large.time(conditional, patches));
            }
            subjects.put(small.subject(true) + ", as cold", () -> small.time(true, patches, large));
            Runs.warmUp(settings.smoke() ? 0 : 2, subjects);
            Runs runs = Runs.interleave(settings.runsOr(5), subjects, report);

            small.checkStaleEtagIsRefused();
            large.checkStaleEtagIsRefused();
            report.atMost(
                    "a patch under If-Match among a million keys / among 10,000",
                    runs.median(large.subject(true), TIME) / runs.median(small.subject(true), TIME),
                    1.5);
        }
    }

    private static ConditionalWrites store(Server rootset, int keys) throws IOException {
        ConditionalWrites map = new ConditionalWrites(RemoteHeap.defaultOf(rootset), keys);
        map.heap.send(
                "PUT",
                map.route,
                IntStream.range(0, keys).mapToObj(i -> "\"k" + i + "\":0").collect(Collectors.joining(",", "{", "}")));
        return map;
    }

    private String subject(boolean conditional) {
        return keys + " keys, " + (conditional ? "If-Match" : "no condition");
    }

    private Map<String, Double> time(boolean conditional, int patches) throws IOException {
        return time(conditional, patches, this);
    }

    /** The median time of so many patches, each of a random key, each after a read of a map, and each read back. */
    private Map<String, Double> time(boolean conditional, int patches, ConditionalWrites readLast) throws IOException {
        double[] millis = new double[patches];
        String path = heap.path() + route;
        try (Http http = new Http(heap.server().port)) {
            for (int i = 0; i < patches; i++) {
                String key = "k" + random.nextInt(keys);
                String patch = nextPatch(key);
                String etag = http.etag(path + "?depth=0");
                if (!readLast.route.equals(route)) {
                    http.etag(heap.path() + readLast.route + "?depth=0");
                }
                long start = System.nanoTime();
                if (conditional) {
                    http.sendIfMatch("PATCH", path, etag, patch);
                } else {
                    http.send("PATCH", path, patch);
                }
                millis[i] = (System.nanoTime() - start) / 1e6;
                Wire.check(http.get(path + "?path=/" + key).equals("" + lastValue), "a patch was not applied");
            }
        }
        return Map.of(TIME, Sample.of(millis).median());
    }

    /** A server that ignored the condition would meet the target, so a change to another key must break it. */
    private void checkStaleEtagIsRefused() throws IOException {
        String path = heap.path() + route;
        try (Http http = new Http(heap.server().port)) {
            String stale = http.etag(path + "?depth=0");
            http.send("PATCH", path, nextPatch("k" + (keys - 1)));
            try {
                http.sendIfMatch("PATCH", path, stale, nextPatch("k0"));
                throw new IOException("wrong result: a patch under a stale ETag was accepted");
            } catch (Http.Refusal refusal) {
                Wire.check(refusal.status == PRECONDITION_FAILED, "a stale ETag gave status " + refusal.status);
            }
        }
    }

    private String nextPatch(String key) {
        lastValue++;
        return "{\"" + key + "\":" + lastValue + "}";
    }
}
