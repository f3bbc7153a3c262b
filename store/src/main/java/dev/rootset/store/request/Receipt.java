package dev.rootset.store.request;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.WriteResult;
import java.util.List;
import java.util.Map;

/**
 * The whole answer to a {@link Submission}.
 *
 * @param replayed whether it is the answer to an earlier write with the same key
 */
public record Receipt(WriteResult result, Details details, boolean replayed) {
    /**
     * The parts of an answer that only some kinds of write have.
     *
     * @param values the result of each {@code incr}, as a JSON number
     * @param results one for each {@code get} of a batch
     * @param leases the lease of each root that a batch put under one
     * @param deleted how many roots had the prefix
     * @param events those that were claimed
     */
    public record Details(
            List<String> values,
            List<Result> results,
            Map<String, String> leases,
            long deleted,
            List<StoredHeap.Finalized> events) {
        public static final Details NONE = new Details(List.of(), List.of(), Map.of(), 0, List.of());
    }

    /** What a {@code get} found. */
    public sealed interface Result {}

    /** A value as JSON in UTF-8, which nobody may change. */
    @SuppressWarnings("ArrayRecordComponent") // It is handed on, and never compared.
    public record Found(byte[] json, String etag) implements Result {}

    /** There was nothing to get. */
    public record Missing(ErrorCode code) implements Result {}
}
