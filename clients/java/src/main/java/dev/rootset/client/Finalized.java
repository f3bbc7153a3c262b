package dev.rootset.client;

import org.jspecify.annotations.Nullable;

/**
 * The death of an object that had a finalizer.
 *
 * @param <T> the type of the note
 * @param seq the event's place in the feed
 * @param id the id that the object had
 * @param note what was given to {@link Batch#finalizer}
 */
public record Finalized<T>(String seq, String id, @Nullable T note) {}
