package dev.rootset.store.effect;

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
    ACKNOWLEDGE
}
