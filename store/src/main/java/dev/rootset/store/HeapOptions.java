package dev.rootset.store;

import dev.rootset.gc.HeapConfig;
import java.time.InstantSource;
import java.util.function.UnaryOperator;

/**
 * What all the heaps of a store have in common.
 *
 * @param limits bounds on requests
 * @param engine adjusts each heap's engine, to turn on verification or set the number of workers
 * @param clock the wall clock that leases expire by
 * @param observer who hears of pauses and journal events
 */
public record HeapOptions(
        Limits limits, UnaryOperator<HeapConfig> engine, InstantSource clock, StoreObserver observer) {
    public static final HeapOptions DEFAULTS =
            new HeapOptions(Limits.DEFAULTS, config -> config, InstantSource.system(), new StoreObserver() {});
}
