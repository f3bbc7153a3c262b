package dev.rootset.store.conflict;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;

/**
 * The keys of read sets and write sets: numbers for the things that transactions read and write. The key of an object's
 * body is its serial. No key is negative, and two things with one key only cause a needless retry.
 */
public final class Keys {
    /** The key for the expiry times of all leases. */
    public static final long DEADLINES = 1L << 58;
    /** The key for the feed of finalizer events. */
    public static final long EVENTS = DEADLINES + 1;
    /** The key that a record writes when any objects die. */
    public static final long DEATHS = DEADLINES + 2;
    /** The key for the expiry times of all idempotency keys. */
    public static final long KEY_EXPIRIES = DEADLINES + 3;
    /** The key for which events are free to be claimed. A new event does not write it. */
    public static final long UNCLAIMED = DEADLINES + 4;

    private static final long SERIAL_BOUND = 1L << 48;
    private static final long LIFE = 1L << 57;
    private static final long FINALIZER = 1L << 59;
    private static final long LEASE_CONTENTS = 1L << 60;
    private static final long IDEMPOTENCY = 1L << 61;
    private static final long ROOT = 1L << 62;

    private Keys() {}

    public static boolean isSerial(long key) {
        return key < SERIAL_BOUND;
    }

    /** Whether a key stands for a whole table, in which two writes may change different entries. */
    public static boolean isTable(long key) {
        return key >= DEADLINES && key <= KEY_EXPIRIES;
    }

    /** The key for a root's value and lease, or its absence. */
    public static long root(Mutator m, long name) {
        return ROOT | Text.hash(m, name) >>> 2;
    }

    /**
     * The key for a lease's existence. The end of a lease also deletes its roots, so whoever reads one of those roots
     * reads this key too.
     */
    public static long lease(long lease) {
        return Word.integer(lease);
    }

    /** The key for a lease's expiry, and for the roots and objects that it has. */
    public static long leaseContents(long lease) {
        return LEASE_CONTENTS | Word.integer(lease);
    }

    public static long finalizer(long serial) {
        return FINALIZER | serial;
    }

    /** The key for an object's being alive. No write set lists it: see {@link WriteSet#dead}. */
    public static long life(long serial) {
        return LIFE | serial;
    }

    public static boolean isLife(long key) {
        return (key & -SERIAL_BOUND) == LIFE;
    }

    /** The key for an idempotency key's entry, or its absence. */
    public static long idempotency(Mutator m, long key) {
        return IDEMPOTENCY | Text.hash(m, key) >>> 4;
    }
}
