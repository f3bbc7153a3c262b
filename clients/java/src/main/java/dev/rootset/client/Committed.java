package dev.rootset.client;

import java.util.List;
import java.util.Map;

/**
 * The outcome of a batch.
 *
 * @param revision the heap's revision after it
 * @param sums the result of each {@code incr} in its patches
 * @param leases the id of the lease of each root that it put under one
 */
public record Committed(long revision, List<Number> sums, Map<String, String> leases) {}
