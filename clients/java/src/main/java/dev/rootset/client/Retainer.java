package dev.rootset.client;

import org.jspecify.annotations.Nullable;

/**
 * A root or a lease, with what only it keeps alive. With neither, it stands for the finalizer events that wait.
 *
 * @param root the root's name
 * @param lease the lease's id
 * @param retainedBytes what dropping it would free
 * @param retainedObjects how many objects would go
 */
public record Retainer(@Nullable String root, @Nullable String lease, long retainedBytes, long retainedObjects) {}
