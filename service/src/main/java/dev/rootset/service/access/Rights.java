package dev.rootset.service.access;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.IdempotencyKey;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** What one caller may do. */
public final class Rights {
    /** Stands in for the digest of a secret, for a caller who has none. */
    private static final byte[] ANYBODY = new byte[32];

    public static final Rights NONE = new Rights(List.of(), ANYBODY);

    static final String EVERY_HEAP = "*";
    static final Rights ALL = new Rights(List.of(new Grant(Set.of(EVERY_HEAP), Access.ADMIN)), ANYBODY);

    private final List<Grant> grants;
    private final byte[] caller;

    Rights(List<Grant> grants, byte[] caller) {
        this.grants = grants;
        this.caller = caller;
    }

    /** The key that a header's value stands for. No other token can name it. */
    public IdempotencyKey idempotencyKey(String text, Duration window) {
        return IdempotencyKey.of(text, caller, window);
    }

    public boolean allows(String heap, Access needed) {
        for (Grant grant : grants) {
            if (grant.access.compareTo(needed) >= 0
                    && (grant.heaps.contains(EVERY_HEAP) || grant.heaps.contains(heap))) {
                return true;
            }
        }
        return false;
    }

    /** Refuses as {@link ErrorCode#FORBIDDEN} unless allowed, whether or not the heap exists. */
    public void require(String heap, Access needed) {
        if (!allows(heap, needed)) {
            throw new StoreException(
                    ErrorCode.FORBIDDEN, "the token lacks " + needed + " access to the heap '" + heap + "'");
        }
    }

    /** Refuses as {@link ErrorCode#FORBIDDEN} unless allowed on all heaps, those to come included. */
    public void requireOnEveryHeap(Access needed) {
        if (!allows(EVERY_HEAP, needed)) {
            throw new StoreException(ErrorCode.FORBIDDEN, "the token lacks " + needed + " access to every heap");
        }
    }

    record Grant(Set<String> heaps, Access access) {}
}
