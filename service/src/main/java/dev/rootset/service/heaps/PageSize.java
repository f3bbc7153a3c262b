package dev.rootset.service.heaps;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import org.jspecify.annotations.Nullable;

/** How many roots, leases, events or retainers one answer lists. */
public final class PageSize {
    private static final int DEFAULT = 1_000;
    private static final int MOST = 10_000;

    private PageSize() {}

    /** The size for a client's {@code limit}. One that is too large is cut down, since the client can ask for more. */
    public static int of(@Nullable Long limit) {
        if (limit == null) {
            return DEFAULT;
        }
        if (limit < 1) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "limit must be 1 or more, not " + limit);
        }
        return (int) Math.min(limit, MOST);
    }
}
