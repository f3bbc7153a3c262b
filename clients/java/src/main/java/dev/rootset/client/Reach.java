package dev.rootset.client;

import org.jspecify.annotations.Nullable;

/**
 * Why an object is alive.
 *
 * @param root the root that reaches it, unless a lease does
 * @param lease the lease that reaches it, unless a root does
 * @param path a JSON pointer from there
 */
public record Reach(@Nullable String root, @Nullable String lease, String path) {}
