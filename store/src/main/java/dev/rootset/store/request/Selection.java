package dev.rootset.store.request;

import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Target;
import org.jspecify.annotations.Nullable;

/** What a read or a watch shows. A negative offset counts from the end. */
public sealed interface Selection {
    /** A root or an object, or a part of one. */
    record Graph(Read read) implements Selection {}

    /**
     * The matches of a JSONPath query on what the read names. Its offset and limit page the matches, and its format and
     * depth apply to each value. The answer is JSON, so {@link Format#TABLE} counts as {@link Format#GRAPH}.
     */
    record Matches(Read read, String query) implements Selection {}

    /** A page of the listing of roots, as JSON. */
    record Listing(String prefix, @Nullable String after, int limit) implements Selection {}

    /** Like {@link Matches}, on the map from the names that have the prefix to their values. */
    record RootMatches(
            String prefix,
            String query,
            Format format,
            @Nullable Integer depth,
            @Nullable Long offset,
            @Nullable Long limit)
            implements Selection {}

    /** A read, with a query or without. */
    static Selection of(Read read, @Nullable String query) {
        return query == null ? new Graph(read) : new Matches(read, query);
    }

    /** The one root or object that it starts at, if it does. */
    default @Nullable Target target() {
        return switch (this) {
            case Graph(Read read) -> read.target();
            case Matches(Read read, String _) -> read.target();
            case Listing _, RootMatches _ -> null;
        };
    }
}
