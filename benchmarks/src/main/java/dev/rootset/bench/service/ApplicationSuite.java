package dev.rootset.bench.service;

import dev.rootset.bench.harness.Benchmark;
import java.util.List;

/** The list of the benchmarks of what applications are built from: watches, counters, queries and caches. */
public final class ApplicationSuite {
    private static final String SUITE = "applications";
    private static final String REDIS = "redis-server";

    private ApplicationSuite() {}

    public static List<Benchmark> all() {
        return List.of(
                needing("watch-latency", "from a durable write to its event, beside etcd", WatchLatency::run, "etcd"),
                needing("idle-watchers", "writes beside 10,000 watchers of other data, in 256 MB", IdleWatchers::run),
                needing("watched-edit", "one edit in a watched graph of 50,000 objects and of 500", WatchedEdit::run),
                needing("watch-fan-out", "one change to 1,000 watchers of the same read", WatchFanOut::run),
                needing("counter", "64 clients adding to one durable counter, beside Redis", Counter::run, REDIS),
                needing("query-filter", "a filter over 50,000 objects, beside Jayway JsonPath", QueryFilter::run),
                needing("cache", "a full cache under a Zipf load, beside Redis's allkeys-lru", FullCache::run, REDIS));
    }

    private static Benchmark needing(String name, String summary, Benchmark.Body body, String... programs) {
        return new Benchmark(SUITE, name, summary, ServiceSuite.ifInstalled(body, programs));
    }
}
