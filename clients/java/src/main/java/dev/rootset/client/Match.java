package dev.rootset.client;

import org.jspecify.annotations.Nullable;

/**
 * What a query found.
 *
 * @param <T> the type that it was read as
 * @param root where it is, for a query on several roots
 * @param path a JSON pointer to it
 * @param value the match, which shares its objects with the query's other matches
 */
public record Match<T>(
        @Nullable String root, String path, @Nullable T value) {}
