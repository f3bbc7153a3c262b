package dev.rootset.store.request;

import dev.rootset.store.Lease;
import org.jspecify.annotations.Nullable;

/** What may end a root, other than a write that names it: its lease, or a lack of room. */
public record Lifetime(@Nullable Lease lease, boolean evictable) {
    public static final Lifetime PERMANENT = new Lifetime(null, false);
}
