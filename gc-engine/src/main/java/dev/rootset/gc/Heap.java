package dev.rootset.gc;

import java.util.List;
import java.util.function.Function;

/** A garbage-collected heap outside the Java heap. Safe for use by many threads. */
public interface Heap extends AutoCloseable {
    /**
     * Reserves a heap and starts its collector.
     *
     * @throws IllegalArgumentException if the configuration names no known collector, or a figure is out of range
     */
    static Heap create(HeapConfig config) {
        Function<HeapConfig, Heap> factory = Catalog.COLLECTORS.get(config.collector());
        if (factory == null) {
            throw new IllegalArgumentException(
                    "unknown collector \"" + config.collector() + "\": choose one of " + collectors());
        }
        return factory.apply(config);
    }

    /** The names that {@link HeapConfig#collector()} may take; the default comes first. */
    static List<String> collectors() {
        return List.copyOf(Catalog.COLLECTORS.keySet());
    }

    /** Borrows a running mutator from the pool, with {@link Room#REFUSE}. Waits while the world is stopped. */
    Mutator mutator();

    /** Makes a root that all mutators share. Pauses scan every handle, so keep few. */
    Handle newHandle();

    /** The heap's one weak table. */
    WeakTable weakTable();

    /**
     * Runs a cycle that starts after this call, and waits until its garbage is reclaimed. The caller's own mutator
     * must be parked or closed. A collector without generations runs a full cycle for either kind.
     */
    CycleReport collect(CycleKind kind);

    /** Changes the limit. A limit below the live data frees nothing: it refuses further allocation. */
    void setMaxBytes(long maxBytes);

    /**
     * Paces the heap, until its next cycle, as if a full one had just found this much alive. A bulk load that makes
     * little garbage passes the most it may take beforehand, and what it took afterwards. The limit holds regardless.
     */
    void assumeLive(long bytes);

    /** Whether {@link Reaper#reap} may call off a cycle. False for a collector that has moved objects by then. */
    boolean canSpareCondemned();

    /** The heap's figures now. Cheap, and stops nobody. */
    HeapStats stats();

    /** Divides the pages in use into at most {@code cells} equal spans, and gives each one's fill from 0 to 100. */
    byte[] occupancy(int cells);

    /** Stops the collector and returns the memory once the last borrowed mutator is closed. */
    @Override
    void close();
}
