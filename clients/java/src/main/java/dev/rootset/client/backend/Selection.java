package dev.rootset.client.backend;

import dev.rootset.client.Ref;
import org.jspecify.annotations.Nullable;

/**
 * What a read or a watch shows.
 *
 * @param target null for a query on the roots that have the prefix
 * @param limit the most matches that a query gives
 * @param depth objects further away are stubs; null for no such bound
 */
public record Selection(
        @Nullable Ref target,
        String prefix,
        @Nullable String query,
        int limit,
        @Nullable Integer depth) {
    public static final int ALL = Integer.MAX_VALUE;

    public static Selection of(Ref target) {
        return new Selection(target, "", null, ALL, null);
    }

    public static Selection within(Ref target, int depth) {
        return new Selection(target, "", null, ALL, depth);
    }

    public static Selection matches(Ref target, String query, int limit) {
        return new Selection(target, "", query, limit, null);
    }

    public static Selection rootMatches(String prefix, String query) {
        return new Selection(null, prefix, query, ALL, null);
    }
}
