package dev.rootset.gc;

import java.time.Duration;
import java.util.Objects;
import java.util.Set;

/** How to make a heap. Immutable: each {@code with} method returns a changed copy. */
public final class HeapConfig {
    private String collector = "generational";
    private Set<CollectorOption> options = Set.of();
    private long maxBytes;
    private int workers = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    private String name = "";
    private Duration pauseTarget = Duration.ofNanos(250_000);
    private int growthPercent = 300;
    private int mutatorSharePercent = 60;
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

    /** Chooses the collector, by one of the names in {@link Heap#collectors()}. */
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

    /** Sets how many threads mark. */
    public HeapConfig withWorkers(int count) {
        HeapConfig copy = copy();
        copy.workers = count;
        return copy;
    }

    /** Sets the heap's name in Flight Recorder's events. */
    public HeapConfig withName(String heapName) {
        HeapConfig copy = copy();
        copy.name = Objects.requireNonNull(heapName);
        return copy;
    }

    /**
     * How long mutators may be held up by one try at stopping them, and by the work of a concurrent collector's pause:
     * from 10 microseconds to a second, and 0.25 ms unless set. A try that needs longer is abandoned. Only after eight
     * such failures in a row is the next given more time.
     */
    public HeapConfig withPauseTarget(Duration target) {
        if (target.compareTo(Duration.ofNanos(10_000)) < 0 || target.compareTo(Duration.ofSeconds(1)) > 0) {
            throw new IllegalArgumentException(
                    "the pause target must be from 10 microseconds to 1 second, not " + target);
        }
        HeapConfig copy = copy();
        copy.pauseTarget = target;
        return copy;
    }

    /**
     * How far the heap may grow between full cycles, as a percentage of its live data: from 10 to 1,600, and 300 unless
     * set. It grows by more than 100 only while collecting would otherwise take over a tenth of a core. Less than 32 MB
     * of live data count as 32 MB, a heap may always grow by that much, and the limit holds regardless.
     */
    public HeapConfig withGrowthPercent(int percent) {
        HeapConfig copy = copy();
        copy.growthPercent = checkPercent("the growth", percent, 10, 1_600);
        return copy;
    }

    /**
     * The least share of its time that a mutator keeps while it has to help with marking: from 0 to 95, and 60 unless
     * set. One that would still outrun the cycle and wait at the limit keeps less. Collectors that move objects do not
     * keep to it.
     */
    public HeapConfig withMutatorSharePercent(int percent) {
        HeapConfig copy = copy();
        copy.mutatorSharePercent = checkPercent("the mutator's share", percent, 0, 95);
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

    /** Sets the listener for pauses, stalls and cycles. */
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

    public String name() {
        return name;
    }

    public Duration pauseTarget() {
        return pauseTarget;
    }

    public int growthPercent() {
        return growthPercent;
    }

    public int mutatorSharePercent() {
        return mutatorSharePercent;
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

    private static int checkPercent(String what, int percent, int least, int most) {
        if (percent < least || percent > most) {
            throw new IllegalArgumentException(
                    what + " must be from " + least + " to " + most + " percent, not " + percent);
        }
        return percent;
    }

    private HeapConfig copy() {
        HeapConfig copy = of(maxBytes);
        copy.collector = collector;
        copy.options = options;
        copy.workers = workers;
        copy.name = name;
        copy.pauseTarget = pauseTarget;
        copy.growthPercent = growthPercent;
        copy.mutatorSharePercent = mutatorSharePercent;
        copy.verifying = verifying;
        copy.collectEveryAllocations = collectEveryAllocations;
        copy.collectingWhenIdle = collectingWhenIdle;
        copy.listener = listener;
        return copy;
    }
}
