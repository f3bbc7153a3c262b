package dev.rootset.store.effect;

import dev.rootset.store.state.Leases;

/** A change to the tables, with up to three words. The order is part of the stored format. */
public enum Change {
    /** Name, value, and lease or {@link Leases#NO_LEASE}. */
    PUT_ROOT,
    /** Name. */
    DELETE_ROOT,
    /** Lease, and its TTL in seconds. */
    GRANT,
    /** Lease. */
    RENEW,
    /** Lease. */
    REVOKE,
    /** Lease, object. */
    HOLD,
    /** Lease, serial. */
    RELEASE,
    /** Object, note. */
    PUT_FINALIZER,
    /** Serial. */
    DELETE_FINALIZER,
    /** The last event number acknowledged. */
    ACKNOWLEDGE,
    /** Like {@link #GRANT}, for a lease that ends when its one root leaves it. */
    GRANT_FOR_ROOT,
    /** Lease, which from now on outlasts that root. */
    DETACH;

    /** Whether it can make the tables larger, or keep anything more alive. */
    public boolean mayAdd() {
        return switch (this) {
            case PUT_ROOT, GRANT, GRANT_FOR_ROOT, HOLD, PUT_FINALIZER -> true;
            case DELETE_ROOT, RENEW, REVOKE, RELEASE, DELETE_FINALIZER, ACKNOWLEDGE, DETACH -> false;
        };
    }

    /** Whether it may let go of anything. {@link #PUT_ROOT} does only if the root exists. */
    boolean mayDrop() {
        return switch (this) {
            case PUT_ROOT, DELETE_ROOT, REVOKE, RELEASE, PUT_FINALIZER, DELETE_FINALIZER, ACKNOWLEDGE -> true;
            case GRANT, GRANT_FOR_ROOT, RENEW, HOLD, DETACH -> false;
        };
    }
}
