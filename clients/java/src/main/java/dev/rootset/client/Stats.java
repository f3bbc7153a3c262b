package dev.rootset.client;

/**
 * A heap's figures.
 *
 * @param revision how many writes it has committed
 * @param objects those not yet collected, reachable or not
 * @param roots how many roots it has
 * @param leases how many leases it has
 * @param pendingEvents finalizer events that wait to be acknowledged
 * @param evictedRoots how many roots this node has evicted since it opened the heap
 * @param usedBytes what is not yet reclaimed
 * @param liveBytes what survived the last cycle
 * @param maxBytes the limit
 */
public record Stats(
        long revision,
        long objects,
        long roots,
        long leases,
        long pendingEvents,
        long evictedRoots,
        long usedBytes,
        long liveBytes,
        long maxBytes) {}
