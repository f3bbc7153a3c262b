package dev.rootset.store.write;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.Operation;
import dev.rootset.store.state.Leases;
import dev.rootset.store.txn.Roots;
import dev.rootset.store.value.Word;
import org.jspecify.annotations.Nullable;

/** The lifetime that a put asks for its root. */
record RootTerms(@Nullable String lease, @Nullable Long ttlSeconds, boolean evictable) {
    /** What a root is put with. */
    record Granted(long lease, boolean evictable) {}

    RootTerms {
        if (lease != null && ttlSeconds != null) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "a root takes lease or ttlSeconds, not both");
        }
    }

    /** Puts a lease that it names to use, so that the lease outlasts whatever the write does to other roots first. */
    void useLease(Roots roots) {
        if (lease != null && !keeps()) {
            roots.useLease(lease);
        }
    }

    /** Works out the root's lease, and grants a new one if need be. {@link #useLease} must have been called. */
    Granted grant(Roots roots, String root) {
        if (keeps()) {
            boolean exists = roots.get(root) != Word.NONE;
            return new Granted(
                    exists ? roots.leaseOf(root) : Leases.NO_LEASE, evictable || (exists && roots.isEvictable(root)));
        }
        return new Granted(
                lease != null
                        ? roots.lease(lease)
                        : ttlSeconds != null ? roots.grant(ttlSeconds, true) : Leases.NO_LEASE,
                evictable);
    }

    private boolean keeps() {
        return Operation.KEEP_LEASE.equals(lease);
    }
}
