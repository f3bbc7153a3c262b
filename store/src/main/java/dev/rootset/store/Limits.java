package dev.rootset.store;

/**
 * Bounds on one request.
 *
 * @param bodyBytes a JSON body
 * @param blobBytes a blob
 * @param nesting JSON levels, in a body or an answer
 * @param responseBytes a JSON answer
 * @param ops operations in a batch or a patch
 * @param visitedObjects objects copied or compared
 */
public record Limits(long bodyBytes, long blobBytes, int nesting, long responseBytes, int ops, long visitedObjects) {
    public static final Limits DEFAULTS = new Limits(64L << 20, 1L << 30, 1_000, 256L << 20, 10_000, 10_000_000);
}
