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

    private static final long SERIAL_BOUND = 1L << 48;
    private static final long FINALIZER = 1L << 59;
    private static final long LEASE_CONTENTS = 1L << 60;
    private static final long ROOT = 1L << 62;

    private Keys() {}

    public static boolean isSerial(long key) {
        return key < SERIAL_BOUND;
    }

    /** Whether a key stands for a whole table, in which two writes may change different entries. */
    public static boolean isTable(long key) {
        return key == DEADLINES || key == EVENTS;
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
}
