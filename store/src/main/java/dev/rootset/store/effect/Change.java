package dev.rootset.store.effect;

import dev.rootset.store.state.Leases;

/**
 * A kind of change to the tables. Each constant's comment lists its operands, which are up to three words. The order of
 * the constants is part of the stored format.
 */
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
    DETACH,
    /** Like {@link #PUT_ROOT}, for a root that may be evicted. */
    PUT_EVICTABLE_ROOT,
    /** Name, and the lease that the root has from now on. */
    SET_LEASE,
    /** Prefix. */
    DELETE_ROOTS,
    /** Lease, event number. */
    CLAIM,
    /** Event number. */
    ACKNOWLEDGE_ONE,
    /** Idempotency key, answer, and for how many milliseconds they are kept. It is the last change of its write. */
    REMEMBER;

    public boolean putsRoot() {
        return this == PUT_ROOT || this == PUT_EVICTABLE_ROOT;
    }

    /**
     * Whether it needs room: it can make the tables larger, or keep anything more alive. A claim needs none, since a
     * heap that is full of events must let its cleaners work. An idempotency key is judged by the rest of its write.
     */
    public boolean mayAdd() {
        return switch (this) {
            case PUT_ROOT, PUT_EVICTABLE_ROOT, GRANT, GRANT_FOR_ROOT, HOLD, PUT_FINALIZER -> true;
            case DELETE_ROOT,
                    RENEW,
                    REVOKE,
                    RELEASE,
                    DELETE_FINALIZER,
                    ACKNOWLEDGE,
                    DETACH,
                    SET_LEASE,
                    DELETE_ROOTS,
                    CLAIM,
                    ACKNOWLEDGE_ONE,
                    REMEMBER -> false;
        };
    }

    /** Whether it may drop a reference, and so make garbage. {@link #PUT_ROOT} does only if the root exists. */
    public boolean mayDrop() {
        return switch (this) {
            case PUT_ROOT,
                    DELETE_ROOT,
                    REVOKE,
                    RELEASE,
                    PUT_FINALIZER,
                    DELETE_FINALIZER,
                    ACKNOWLEDGE,
                    PUT_EVICTABLE_ROOT,
                    DELETE_ROOTS,
                    ACKNOWLEDGE_ONE -> true;
            case GRANT, GRANT_FOR_ROOT, RENEW, HOLD, DETACH, SET_LEASE, CLAIM, REMEMBER -> false;
        };
    }
}
