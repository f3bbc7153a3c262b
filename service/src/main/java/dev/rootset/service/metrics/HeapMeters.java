package dev.rootset.service.metrics;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.rootset.gc.HeapListener;
import dev.rootset.gc.StallCause;
import dev.rootset.store.StoredHeap.Stats;
import dev.rootset.store.heap.ServedHeap.Figures;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One heap's meters. Events cost a histogram update; everything else is read from the heap when it is scraped. */
final class HeapMeters {
    /** 1, 2.5 and 5 of each decade, from 10 µs to 5 s. */
    private static final Duration[] BUCKETS = LongStream.iterate(10_000, nanos -> nanos <= 1e9, nanos -> nanos * 10)
            .flatMap(nanos -> LongStream.of(nanos, nanos * 5 / 2, nanos * 5))
            .mapToObj(Duration::ofNanos)
            .toArray(Duration[]::new);

    private final MeterRegistry registry;
    private final Tags heap;
    private final Queue<Meter> registered = new ConcurrentLinkedQueue<>();
    private final Timer syncs;
    private final Timer checkpoints;
    private volatile boolean failing;
    private volatile boolean removed;
    private volatile @Nullable Supplier<Stats> stats;

    HeapMeters(MeterRegistry registry, String name) {
        this.registry = registry;
        heap = Tags.of("heap", name);
        syncs = histogram("rootset.journal.sync", "Time to force the journal to disk", Tags.empty());
        checkpoints = keep(Timer.builder("rootset.checkpoint")
                .description("Time to write a checkpoint")
                .tags(heap)
                .register(registry));
        keep(Gauge.builder("rootset.journal.failing", () -> failing ? 1 : 0)
                .description("1 while a fault makes the journal refuse writes")
                .tags(heap)
                .register(registry));
    }

    /** Adds the meters of an open heap, and returns who hears of its collector. */
    HeapListener watch(String collector, Supplier<Stats> source) {
        stats = source;
        Tags none = Tags.empty();
        counter(
                "gc.cycles",
                "Cycles ended",
                Tags.of("kind", "minor"),
                s -> s.memory().minorCycles());
        counter(
                "gc.cycles",
                "Cycles ended",
                Tags.of("kind", "full"),
                s -> s.memory().fullCycles());
        counter(
                "gc.cpu.seconds",
                "Processor time spent collecting",
                none,
                s -> s.memory().collectorCpuNanos() / 1e9);
        counter("gc.reclaimed.bytes", "Memory reclaimed", none, s -> s.memory().reclaimedBytes());
        counter(
                "heap.allocated.bytes",
                "Memory allocated",
                none,
                s -> s.memory().allocatedBytes());
        gauge("heap.used.bytes", "Memory not yet reclaimed", s -> s.memory().usedBytes());
        gauge(
                "heap.live.bytes",
                "Memory that survived the last cycle",
                s -> s.memory().liveBytes());
        gauge(
                "heap.committed.bytes",
                "Memory taken from the operating system",
                s -> s.memory().committedBytes());
        gauge("heap.max.bytes", "The limit of the heap", s -> s.memory().maxBytes());
        gauge("heap.objects", "Objects not yet collected", Stats::objects);
        gauge("heap.roots", "Roots", Stats::roots);
        gauge("heap.leases", "Leases", Stats::leases);
        return new Listener(collector);
    }

    /** Adds the meters that a heap's {@link Stats} cannot feed. */
    void watchFigures(Supplier<Figures> figures) {
        gauge("heap.page.bytes", "Pages that hold objects, with the free cells in them", figures, Figures::pageBytes);
        gauge("heap.pending.events", "Finalizer events that wait to be acknowledged", figures, Figures::pendingEvents);
        gauge("heap.evictable.roots", "Roots that may be evicted", figures, Figures::evictableRoots);
        counter("heap.evicted.roots", "Roots that this node has evicted", figures, Figures::evictedRoots);
        counter("watch.answers", "Answers made for watchers, however many got each", figures, Figures::watchAnswers);
    }

    void journalSynced(long nanos) {
        syncs.record(nanos, NANOSECONDS);
    }

    void journalFailing(boolean now) {
        failing = now;
    }

    void checkpointed(long nanos) {
        checkpoints.record(nanos, NANOSECONDS);
    }

    void remove() {
        removed = true;
        for (Meter meter; (meter = registered.poll()) != null; ) {
            registry.remove(meter);
        }
    }

    private Timer histogram(String name, String description, Tags tags) {
        return keep(Timer.builder(name)
                .description(description)
                .tags(heap.and(tags))
                .serviceLevelObjectives(BUCKETS)
                .register(registry));
    }

    private void counter(String name, String description, Tags tags, ToDoubleFunction<Stats> figure) {
        keep(FunctionCounter.builder("rootset." + name, this, meters -> read(meters.stats, figure))
                .description(description)
                .tags(heap.and(tags))
                .register(registry));
    }

    private void counter(String name, String description, Supplier<Figures> source, ToDoubleFunction<Figures> figure) {
        keep(FunctionCounter.builder("rootset." + name, this, _ -> read(source, figure))
                .description(description)
                .tags(heap)
                .register(registry));
    }

    private void gauge(String name, String description, ToDoubleFunction<Stats> figure) {
        gauge(name, description, stats, figure);
    }

    private <T> void gauge(String name, String description, @Nullable Supplier<T> source, ToDoubleFunction<T> figure) {
        keep(Gauge.builder("rootset." + name, () -> read(source, figure))
                .description(description)
                .tags(heap)
                .register(registry));
    }

    private static <T> double read(@Nullable Supplier<T> source, ToDoubleFunction<T> figure) {
        try {
            return source == null ? Double.NaN : figure.applyAsDouble(source.get());
        } catch (RuntimeException openingOrClosing) {
            // One heap that has no figures at this instant must not fail the scrape of all the others.
            return Double.NaN;
        }
    }

    private <M extends Meter> M keep(M meter) {
        registered.add(meter);
        if (removed) {
            // A collector's first pause or stall of some kind came as its heap was closing.
            remove();
        }
        return meter;
    }

    private final class Listener implements HeapListener {
        private final String collector;
        private final Map<String, Timer> pausesByPhase = new ConcurrentHashMap<>();
        private final Timer stalls = histogram(
                "rootset.gc.stall", "Time a request waited for memory or did the collector's work", Tags.empty());

        // Timers of their own, since a label would split the series of the one above.
        private final Map<StallCause, Timer> stallsByCause = new ConcurrentHashMap<>();

        Listener(String collector) {
            this.collector = collector;
        }

        @Override
        public void paused(String phase, long nanos) {
            pausesByPhase.computeIfAbsent(phase, this::pauses).record(nanos, NANOSECONDS);
        }

        @Override
        public void stalled(StallCause cause, long nanos) {
            stalls.record(nanos, NANOSECONDS);
            stallsByCause.computeIfAbsent(cause, this::stalls).record(nanos, NANOSECONDS);
        }

        private Timer stalls(StallCause cause) {
            return keep(Timer.builder("rootset.gc.stall.cause")
                    .description("The stalls by their cause")
                    .tags(heap.and(
                            "cause", cause.name().toLowerCase(Locale.ROOT).replace('_', '-')))
                    .register(registry));
        }

        private Timer pauses(String phase) {
            return histogram(
                    "rootset.gc.pause",
                    "Time from the request to stop the world to its release",
                    Tags.of("collector", collector, "phase", phase));
        }
    }
}
