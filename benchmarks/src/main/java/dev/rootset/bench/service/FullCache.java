package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A full, durable cache under a Zipf load, beside Redis's {@code allkeys-lru} with room for as many entries. In each round
 * Rootset goes first, and then Redis gets the same keys, with its {@code maxmemory} scaled to what Rootset just held.
 *
 * <p>Both get the same fixed rate. Redis knows a key's last use only to the second, so at its full speed this cache would
 * turn over too quickly for it to tell old from new, and its hit rate would be too easy to match.
 */
final class FullCache {
    private static final int KEYS = 100_000;
    private static final double EXPONENT = 0.99;
    private static final double LOOKUPS_PER_SECOND = 8_000;
    private static final double MAX_SIZE_MISMATCH = 0.02;
    private static final String ROOTSET = "Rootset, evictable roots";
    private static final String REDIS = "Redis, allkeys-lru";

    private final Server redis;
    private final CacheLoad<Http> onRootset;
    private final CacheLoad<Resp> onRedis;
    private final int lookupsPerRound;
    private long redisMaxBytes;

    /** The number of the round under way, which is the seed of its keys. Filling is round 0. */
    private int round;

    private FullCache(Server rootset, Server redis, long maxBytes, Duration roundLength) {
        this.redis = redis;
        this.onRootset = new CacheLoad<>(rootset, new CacheProtocol.Rootset());
        this.onRedis = new CacheLoad<>(redis, new CacheProtocol.Redis());
        this.lookupsPerRound = (int) (LOOKUPS_PER_SECOND * roundLength.toMillis() / 1_000);
        this.redisMaxBytes = maxBytes;
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        long maxBytes = settings.smoke() ? 4 << 20 : 16 << 20;
        try (Server rootset = Server.rootsetAsShipped(settings, "", "--rootset.default-heap.max-bytes=" + maxBytes);
                Server redis = Server.durableRedis(settings)) {
            FullCache work = new FullCache(rootset, redis, maxBytes, ServiceSuite.seconds(settings, 4));
            work.fill(settings.smoke() ? 15_000 : 80_000);

            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            subjects.put(ROOTSET, work::nextRoundOnRootset);
            subjects.put(REDIS, work::sameRoundOnRedis);
            Runs.warmUp(settings.smoke() ? 0 : 2, subjects);
            Runs runs = Runs.interleave(settings.runsOr(5), subjects, report);

            work.judge(runs, report);
        }
    }

    private void judge(Runs runs, Report report) {
        double ourHits = runs.sample(ROOTSET, CacheLoad.HIT_RATE).mean();
        double theirHits = runs.sample(REDIS, CacheLoad.HIT_RATE).mean();
        double ourEntries = runs.sample(ROOTSET, CacheLoad.ENTRIES).mean();
        double theirEntries = runs.sample(REDIS, CacheLoad.ENTRIES).mean();
        boolean comparable = Math.abs(theirEntries / ourEntries - 1) <= MAX_SIZE_MISMATCH;
        report.atMost(
                "points between the hit rate and Redis's", comparable ? Math.abs(ourHits - theirHits) : Double.NaN, 2);
        report.atMost("writes refused with 507, warm-up included", (double) onRootset.refusals(), 0);
        report.note("over all runs, Rootset hit %.2f%% with %.0f entries, and Redis %.2f%% with %.0f"
                .formatted(ourHits, ourEntries, theirHits, theirEntries));
        if (!comparable) {
            report.note("the caches' sizes are too far apart to compare their hit rates");
        }
    }

    private void fill(int lookups) throws IOException, InterruptedException {
        configureRedis("maxmemory-policy", "allkeys-lru");
        configureRedis("maxmemory", Long.toString(redisMaxBytes));
        onRootset.fill(keys(lookups));
        onRedis.fill(keys(lookups));
    }

    private Map<String, Double> nextRoundOnRootset() throws IOException, InterruptedException {
        round++;
        return onRootset.lookUp(keys(lookupsPerRound), LOOKUPS_PER_SECOND);
    }

    /** Not all of Redis's memory is entries, so the scaling is slightly off at first. The warm-up's rounds correct it. */
    private Map<String, Double> sameRoundOnRedis() throws IOException, InterruptedException {
        redisMaxBytes = Math.round(onRootset.meanEntries() / onRedis.meanEntries() * redisMaxBytes);
        configureRedis("maxmemory", Long.toString(redisMaxBytes));
        return onRedis.lookUp(keys(lookupsPerRound), LOOKUPS_PER_SECOND);
    }

    private int[] keys(int lookups) {
        return Zipf.sequence(KEYS, EXPONENT, round, lookups);
    }

    private void configureRedis(String setting, String value) throws IOException {
        try (Resp resp = new Resp(redis.port)) {
            resp.call("CONFIG", "SET", setting, value);
        }
    }
}
