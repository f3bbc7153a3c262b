package dev.rootset.store;

import java.time.Instant;

/** A lease as of some revision. */
public record Lease(String id, long ttlSeconds, Instant expiresAt) {}
