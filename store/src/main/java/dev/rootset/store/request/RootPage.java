package dev.rootset.store.request;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A page of the listing of roots. Its ETag changes exactly when its entries or {@code next} do. */
public record RootPage(List<Entry> roots, @Nullable String next, long revision, String etag) {
    /** A root; {@code id} is null for a scalar. */
    public record Entry(String name, @Nullable String id, Lifetime lifetime) {}
}
