package dev.rootset.client;

import org.jspecify.annotations.Nullable;

/**
 * The outcome of a put.
 *
 * @param ref the top object, or null for a scalar
 * @param revision the heap's revision after it
 * @param lease the id of the root's lease, if it has one
 */
public record Written(
        @Nullable Ref ref, long revision, @Nullable String lease) {}
