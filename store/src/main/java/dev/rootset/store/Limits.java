package dev.rootset.store;

/**
 * Bounds on one request.
 *
 * @param bodyBytes the largest JSON body
 * @param blobBytes the largest blob
 * @param nesting the most levels of JSON nesting, in a body or an answer
 * @param responseBytes the largest JSON answer
 * @param ops the most operations in a batch or a patch
 * @param visitedObjects the most objects that it may copy, compare or query
 */
public record Limits(long bodyBytes, long blobBytes, int nesting, long responseBytes, int ops, long visitedObjects) {
    public static final Limits DEFAULTS = new Limits(64L << 20, 1L << 30, 1_000, 256L << 20, 10_000, 10_000_000);
}
