package dev.rootset.gc.toolbox;

/**
 * The objects from one call site that became unreachable without being freed.
 *
 * @param site the caller of the toolbox's allocation
 * @param objects how many
 * @param bytes the sum of the sizes asked for
 */
public record Leak(StackTraceElement site, long objects, long bytes) {}
