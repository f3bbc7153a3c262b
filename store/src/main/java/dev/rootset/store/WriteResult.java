package dev.rootset.store;

import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A committed write.
 *
 * @param id the top object, or null for a scalar and for writes that have none
 * @param revision the heap's revision after it
 * @param created whether it made a root or a finalizer that was not there before
 * @param labels the request's labels with their ids
 * @param lease the lease that holds the result, or that was granted or renewed
 */
public record WriteResult(
        @Nullable String id,
        long revision,
        boolean created,
        Labels labels,
        @Nullable Lease lease) {

    /** Labels and ids, made one at a time since a request may have millions. */
    @FunctionalInterface
    public interface Labels {
        void forEach(BiConsumer<String, String> labelAndId);
    }
}
