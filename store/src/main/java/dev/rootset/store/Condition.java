package dev.rootset.store;

import org.jspecify.annotations.Nullable;

/**
 * A write's precondition. Each part is {@code *} or a comma-separated list of quoted ETags, as in HTTP's headers.
 */
public record Condition(@Nullable String ifMatch, @Nullable String ifNoneMatch) {
    public static final Condition NONE = new Condition(null, null);
}
