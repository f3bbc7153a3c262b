package dev.rootset.gc.pace;

import dev.rootset.gc.CycleKind;

/**
 * What the {@link Pacer} learns from a cycle.
 *
 * @param startBytes how much was in use when it began
 * @param startPageBytes the size of the pages that held that
 * @param allocatedBytes how much mutators allocated while it ran
 * @param liveBytes what survived it
 * @param scannedWords its marking work, or 0 if the collector does not count that
 * @param assistedWords how much of that work mutators did
 * @param cpuNanos its processor time, on all threads
 * @param periodNanos from the end of the cycle before until its own
 */
public record CycleResult(
        CycleKind kind,
        long startBytes,
        long startPageBytes,
        long allocatedBytes,
        long reclaimedBytes,
        long liveBytes,
        long scannedWords,
        long assistedWords,
        long cpuNanos,
        long periodNanos) {}
