package dev.rootset.gc;

import java.util.Set;

/** How to make a heap. Immutable: each {@code with} method returns a changed copy. */
public final class HeapConfig {
    private String collector = "generational";
    private Set<CollectorOption> options = Set.of();
    private long maxBytes;
    private int workers = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    private boolean verifying;
    private long collectEveryAllocations;
    private boolean collectingWhenIdle = true;
    private HeapListener listener = new HeapListener() {};

    private HeapConfig() {}

    /** The default collector under a limit of {@code maxBytes}. */
    public static HeapConfig of(long maxBytes) {
        HeapConfig config = new HeapConfig();
        config.maxBytes = maxBytes;
        return config;
    }

    /** One of {@link Heap#collectors()}. */
    public HeapConfig withCollector(String name) {
        HeapConfig copy = copy();
        copy.collector = name;
        return copy;
    }

    /** Chooses a form of the collector. {@link Heap#create} refuses an option that the collector does not have. */
    public HeapConfig withOptions(Set<CollectorOption> chosen) {
        HeapConfig copy = copy();
        copy.options = Set.copyOf(chosen);
        return copy;
    }

    /** How many threads mark. */
    public HeapConfig withWorkers(int count) {
        HeapConfig copy = copy();
        copy.workers = count;
        return copy;
    }

    /** Retraces after each marking with the world stopped, poisons freed memory and yields between phases. */
    public HeapConfig withVerifying(boolean on) {
        HeapConfig copy = copy();
        copy.verifying = on;
        return copy;
    }

    /** Starts a cycle every so many allocations, to shake out faults; 0 leaves it to the pacer. */
    public HeapConfig withCollectEveryAllocations(long count) {
        HeapConfig copy = copy();
        copy.collectEveryAllocations = count;
        return copy;
    }

    /** Whether a heap left alone collects and shrinks by itself, as it does unless a test must control each cycle. */
    public HeapConfig withCollectingWhenIdle(boolean on) {
        HeapConfig copy = copy();
        copy.collectingWhenIdle = on;
        return copy;
    }

    /** Who hears of pauses, stalls and cycles. */
    public HeapConfig withListener(HeapListener heapListener) {
        HeapConfig copy = copy();
        copy.listener = heapListener;
        return copy;
    }

    public String collector() {
        return collector;
    }

    public Set<CollectorOption> options() {
        return options;
    }

    public long maxBytes() {
        return maxBytes;
    }

    public int workers() {
        return workers;
    }

    public boolean verifying() {
        return verifying;
    }

    public long collectEveryAllocations() {
        return collectEveryAllocations;
    }

    public boolean collectingWhenIdle() {
        return collectingWhenIdle;
    }

    public HeapListener listener() {
        return listener;
    }

    private HeapConfig copy() {
        HeapConfig copy = of(maxBytes);
        copy.collector = collector;
        copy.options = options;
        copy.workers = workers;
        copy.verifying = verifying;
        copy.collectEveryAllocations = collectEveryAllocations;
        copy.collectingWhenIdle = collectingWhenIdle;
        copy.listener = listener;
        return copy;
    }
}
