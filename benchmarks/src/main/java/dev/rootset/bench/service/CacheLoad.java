package dev.rootset.bench.service;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.random.RandomGenerator;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.SynchronizedHistogram;

/** Clients that look keys up in one cache, and store each key that they miss. They take the keys from one sequence. */
final class CacheLoad<W extends Wire> {
    static final String HIT_RATE = "hit rate %";
    static final String ENTRIES = "mean entries";

    private static final int CLIENTS = 16;
    private static final int TEXT_CHARS = 960;
    private static final int LOOKUPS_PER_COUNT = 200;

    private final Server server;
    private final CacheProtocol<W> protocol;
    private final LongAdder refusals = new LongAdder();
    private double meanEntries;

    CacheLoad(Server server, CacheProtocol<W> protocol) {
        this.server = server;
        this.protocol = protocol;
    }

    /** Looks these keys up as fast as it can. They must be enough to make the cache evict. */
    void fill(int[] keys) throws IOException, InterruptedException {
        lookUp(keys, Load.BACK_TO_BACK);
        try (W wire = protocol.connect(server.port)) {
            Wire.check(protocol.evicted(wire) > 0, "the cache is not full after " + keys.length + " lookups");
            meanEntries = (double) protocol.entries(wire);
        }
    }

    /** A write is timed from when it is sent. A lookup, with its write if it has one, is timed from when it was due. */
    Map<String, Double> lookUp(int[] keys, double perSecond) throws IOException, InterruptedException {
        Round round = new Round(keys);
        Map<String, Double> lookups = new Load(
                        server, protocol::connect, (W wire, RandomGenerator _) -> round.step(wire))
                .atRate(CLIENTS, perSecond, () -> round.next.get() < keys.length);
        meanEntries = round.entrySum.doubleValue() / Math.ceilDiv(keys.length, LOOKUPS_PER_COUNT);

        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put(HIT_RATE, 100 * round.hits.doubleValue() / keys.length);
        figures.put(ENTRIES, meanEntries);
        Load.latencies(round.writeNanos).forEach((name, value) -> figures.put("write " + name, value));
        lookups.forEach((name, value) -> figures.put("lookup " + name, value));
        return figures;
    }

    /** The entries that the cache held on average in the last {@link #lookUp}, or at the end of {@link #fill}. */
    double meanEntries() {
        return meanEntries;
    }

    /** All the writes so far for which the server had no room. */
    long refusals() {
        return refusals.sum();
    }

    /** About 1 KB of JSON, whose text differs from key to key. */
    private static String valueOf(int key) {
        String word = key + " ";
        return "{\"key\":" + key + ",\"text\":\"" + word.repeat(TEXT_CHARS / word.length()) + "\"}";
    }

    /** What the clients share during one sequence. */
    private final class Round {
        final int[] keys;
        final AtomicInteger next = new AtomicInteger();
        final LongAdder hits = new LongAdder();
        final LongAdder entrySum = new LongAdder();
        final Histogram writeNanos = new SynchronizedHistogram(3);

        Round(int[] keys) {
            this.keys = keys;
        }

        void step(W wire) throws IOException {
            int index = next.getAndIncrement();
            if (index >= keys.length) {
                return;
            }
            String key = "entry:" + keys[index];
            String value = valueOf(keys[index]);
            Optional<String> cached = protocol.get(wire, key);
            if (cached.isPresent()) {
                Wire.check(cached.get().equals(value), "another entry");
                hits.increment();
            } else {
                store(wire, key, value);
            }
            if (index % LOOKUPS_PER_COUNT == 0) {
                entrySum.add(protocol.entries(wire));
            }
        }

        private void store(W wire, String key, String value) throws IOException {
            long start = System.nanoTime();
            if (!protocol.put(wire, key, value)) {
                refusals.increment();
            }
            writeNanos.recordValue(System.nanoTime() - start);
        }
    }
}
