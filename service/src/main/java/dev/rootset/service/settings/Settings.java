package dev.rootset.service.settings;

import dev.rootset.gc.HeapConfig;
import dev.rootset.store.Limits;
import dev.rootset.store.local.Durability;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The {@code rootset.*} properties, but for the tokens, which the access package reads so that no error can quote one.
 *
 * @param dataDir where heaps are kept
 * @param durability what an acknowledged write survives
 * @param defaultHeap the settings of {@code default}, and of any heap created without its own
 * @param memoryBudget what the limits of all heaps may add up to; null for no bound
 * @param insecure whether to serve beyond loopback without tokens
 * @param warmUp how long the server exercises itself before it says that it is ready
 * @param idempotencyWindow for how long a write's {@code Idempotency-Key} is kept
 */
@ConfigurationProperties("rootset")
public record Settings(
        @DefaultValue("./data") String dataDir,
        @DefaultValue("fsync") Durability durability,
        @DefaultValue DefaultHeap defaultHeap,
        @Nullable DataSize memoryBudget,
        @DefaultValue("false") boolean insecure,
        @DefaultValue("4s") Duration warmUp,
        @DefaultValue("10m") Duration idempotencyWindow,
        @DefaultValue Cors cors,
        @DefaultValue RequestLimits limits,
        @DefaultValue Gc gc) {
    private static final Duration LONGEST_IDEMPOTENCY_WINDOW = Duration.ofDays(30);

    public Settings {
        if (dataDir.isBlank()) {
            throw new SettingsException("rootset.data-dir is empty.", "Name a folder, or . for the current one.");
        }
        if (idempotencyWindow.toSeconds() < 1 || idempotencyWindow.compareTo(LONGEST_IDEMPOTENCY_WINDOW) > 0) {
            throw new SettingsException("rootset.idempotency-window is out of range.", "Set it to between 1s and 30d.");
        }
    }

    /** The origins, beside the server's own, whose web pages may call it. */
    public record Cors(@DefaultValue List<String> origins) {}

    /** A new heap's collector and limit. */
    public record DefaultHeap(
            @DefaultValue("generational") String collector,
            @DefaultValue("1GB") DataSize maxBytes) {}

    /**
     * Bounds on one request, as in {@link Limits}.
     *
     * @param connections the most that each port keeps open; null for as many as the memory and the open files allow
     * @param watchers the most streams and long polls of reads that the server keeps open
     */
    public record RequestLimits(
            @DefaultValue("64MB") DataSize bodyBytes,
            @DefaultValue("1GB") DataSize blobBytes,
            @DefaultValue("1000") int nesting,
            @DefaultValue("256MB") DataSize responseBytes,
            @DefaultValue("10000") int ops,
            @DefaultValue("10000000") long visitedObjects,
            @Nullable Integer connections,
            @DefaultValue("100000") int watchers) {
        public RequestLimits {
            positive("limits.watchers", watchers);
            if (connections != null) {
                positive("limits.connections", connections);
            }
        }

        public Limits toLimits() {
            return new Limits(
                    positive("limits.body-bytes", bodyBytes.toBytes()),
                    positive("limits.blob-bytes", blobBytes.toBytes()),
                    (int) positive("limits.nesting", nesting),
                    positive("limits.response-bytes", responseBytes.toBytes()),
                    (int) positive("limits.ops", ops),
                    positive("limits.visited-objects", visitedObjects));
        }
    }

    /**
     * The engine under every heap; see {@link HeapConfig}.
     *
     * @param workers null for the engine's own choice
     */
    public record Gc(
            @DefaultValue("false") boolean verify,
            @Nullable Integer workers,
            @DefaultValue("250us") Duration pauseTarget,
            @DefaultValue("300") int growthPercent,
            @DefaultValue("60") int mutatorSharePercent,
            @DefaultValue("0") long collectEveryAllocations) {

        public Gc {
            if (workers != null) {
                positive("gc.workers", workers);
            }
            check("gc.pause-target", () -> HeapConfig.of(1).withPauseTarget(pauseTarget));
            check("gc.growth-percent", () -> HeapConfig.of(1).withGrowthPercent(growthPercent));
            check("gc.mutator-share-percent", () -> HeapConfig.of(1).withMutatorSharePercent(mutatorSharePercent));
        }

        public HeapConfig applyTo(HeapConfig config) {
            HeapConfig tuned = config.withPauseTarget(pauseTarget)
                    .withGrowthPercent(growthPercent)
                    .withMutatorSharePercent(mutatorSharePercent)
                    .withVerifying(verify)
                    .withCollectEveryAllocations(collectEveryAllocations);
            return workers == null ? tuned : tuned.withWorkers(workers);
        }
    }

    /** Checks a property by passing it to the engine, which knows the range of its own figures. */
    private static void check(String property, Runnable use) {
        try {
            use.run();
        } catch (IllegalArgumentException e) {
            throw new SettingsException(
                    "rootset." + property + " is out of range.", "Correct it: " + e.getMessage() + ".");
        }
    }

    private static long positive(String property, long value) {
        if (value <= 0) {
            throw new SettingsException("rootset." + property + " is " + value + ".", "Set it to 1 or more.");
        }
        return value;
    }
}
