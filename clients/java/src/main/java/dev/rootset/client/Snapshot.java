package dev.rootset.client;

import org.jspecify.annotations.Nullable;

/**
 * A graph as it was at one revision.
 *
 * @param <T> the type that it was read as
 */
public interface Snapshot<T> {
    /** The top of the graph. */
    @Nullable
    T value();

    /** For {@link PutOption#ifMatch} and {@link Batch#check}. */
    String etag();

    /** The heap's revision. */
    long revision();

    /**
     * The stored object that an instance in this graph was read from.
     *
     * @throws IllegalArgumentException if it is no object of this graph
     */
    Ref ref(Object instance);
}
