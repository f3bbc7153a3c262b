package dev.rootset.store.query;

import dev.rootset.store.value.Word;
import java.util.function.Supplier;

/** Receives the matches of a query. */
@FunctionalInterface
public interface Matches {
    /**
     * Takes one match, in the RFC's order, and returns whether more are wanted. It may pass safepoints.
     *
     * @param value valid only until the next safepoint; {@link Word#NONE} for the virtual map of roots itself
     * @param pointer gives the JSON Pointer from {@code $}, during this call only. That counts as work, and is no
     *     safepoint
     */
    boolean accept(long value, Supplier<String> pointer);
}
