package dev.rootset.client;

import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes that take effect together or not at all. Later ones see earlier ones, and an instance that several
 * values hold is stored once. Values are serialized at {@link #commit}. One thread at a time.
 */
public interface Batch {
    /** See {@link Rootset#put}. */
    Batch put(String root, @Nullable Object value, PutOption... options);

    /** Edits in place, by a JSON Patch if {@code patch} is a list of maps, and otherwise by a Merge Patch. */
    Batch patch(Ref target, Object patch);

    /** Deletes a root, which must exist. */
    Batch delete(String root);

    /** Refuses the batch unless the ETag was current before it. */
    Batch check(Ref target, String etag);

    /** Refuses the batch if the root existed before it. */
    Batch checkAbsent(String root);

    /**
     * Has the note delivered to {@link Rootset#clean} once the object is collected.
     *
     * @param object a {@link Ref}, or an instance within a value of this batch
     * @param note anything that Jackson writes as plain JSON
     */
    Batch finalizer(Object object, Object note);

    /** Reads at this point of the batch. After the commit, the supplier gives the value, or empty if there was none. */
    <T> Supplier<Optional<T>> get(Ref target, Class<T> type);

    /** Sends the batch. It can be committed once. */
    Committed commit();
}
