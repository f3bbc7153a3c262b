package dev.rootset.gc;

/**
 * What one cycle did.
 *
 * @param kind the kind that ran
 * @param reclaimedBytes the size of the objects that it freed
 * @param reapedKeys how many entries it removed from the weak table
 * @param pauseNanos the sum of its pauses
 * @param durationNanos from its start to the end of its sweep
 */
public record CycleReport(CycleKind kind, long reclaimedBytes, long reapedKeys, long pauseNanos, long durationNanos) {}
