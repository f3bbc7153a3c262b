package dev.rootset.gc;

/**
 * A heap's figures.
 *
 * @param usedBytes objects not yet reclaimed, and the weak table
 * @param liveBytes what survived the last cycle, and the weak table
 * @param committedBytes memory taken from the operating system for those
 * @param maxBytes the limit
 * @param allocatedBytes all objects ever allocated
 * @param reclaimedBytes all objects ever reclaimed
 * @param minorCycles minor cycles ended
 * @param fullCycles full cycles ended
 * @param collectorCpuNanos processor time spent collecting, by workers and mutators
 */
public record HeapStats(
        long usedBytes,
        long liveBytes,
        long committedBytes,
        long maxBytes,
        long allocatedBytes,
        long reclaimedBytes,
        long minorCycles,
        long fullCycles,
        long collectorCpuNanos) {}
