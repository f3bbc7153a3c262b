package dev.rootset.store.conflict;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;

/**
 * Names for the things that transactions read and write. An object's body is named by its serial. No key is negative,
 * and two things with one key only cause a needless retry.
 */
public final class Keys {
    /** When any lease expires. */
    public static final long DEADLINES = 1L << 58;
    /** The feed of finalizer events. */
    public static final long EVENTS = DEADLINES + 1;
    /** That some objects have died. */
    public static final long DEATHS = DEADLINES + 2;
    /** When any idempotency key expires. */
    public static final long KEY_EXPIRIES = DEADLINES + 3;
    /** Which events are free to be claimed, but for new ones. */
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

    /** A root's value and lease, or its absence. */
    public static long root(Mutator m, long name) {
        return ROOT | Text.hash(m, name) >>> 2;
    }

    /** That a lease exists. Its end also deletes its roots, so whoever reads one of those reads this. */
    public static long lease(long lease) {
        return Word.integer(lease);
    }

    /** A lease's expiry, and the roots and objects that it has. */
    public static long leaseContents(long lease) {
        return LEASE_CONTENTS | Word.integer(lease);
    }

    public static long finalizer(long serial) {
        return FINALIZER | serial;
    }

    /** That an object has not died. No write set lists it: see {@link WriteSet#dead}. */
    public static long life(long serial) {
        return LIFE | serial;
    }

    public static boolean isLife(long key) {
        return (key & -SERIAL_BOUND) == LIFE;
    }

    /** An idempotency key's entry, or its absence. */
    public static long idempotency(Mutator m, long key) {
        return IDEMPOTENCY | Text.hash(m, key) >>> 4;
    }
}
