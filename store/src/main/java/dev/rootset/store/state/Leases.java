package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Table;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;

/**
 * Leases, and the roots that they may bind, within {@link Tables}. A lease is named by a random integer word. Its cell
 * has its terms, a table of the objects that it holds and a table of the names of its roots.
 */
public final class Leases {
    public static final long NO_LEASE = Word.ofInteger(0);
    public static final long MAX_TTL_SECONDS = Duration.ofDays(30).toSeconds();

    /** Entries of (serial, object). */
    public static final int HELD_WIDTH = 2;

    private static final String ID_PREFIX = "l_";
    private static final int RADIX = 36;

    // Every number in this range has eleven digits, so that ids sort as their numbers do.
    private static final long LEAST_NUMBER = Long.parseLong("10000000000", RADIX);
    private static final long NUMBER_BOUND = LEAST_NUMBER * RADIX;
    private static final SecureRandom RANDOM = new SecureRandom();

    private static final int TTL_SECONDS = 1;
    private static final int EXPIRY_MILLIS = 2;
    private static final int HELD = 3;
    private static final int BOUND = 4;
    private static final int FIELDS = 4;

    private final Tables tables;
    private final Mutator m;

    public Leases(Tables tables) {
        this.tables = tables;
        this.m = tables.mutator();
    }

    public static long random() {
        return Word.ofInteger(RANDOM.nextLong(LEAST_NUMBER, NUMBER_BOUND));
    }

    /** Whether a word could name a lease. */
    public static boolean isLease(long word) {
        return word >= Word.ofInteger(LEAST_NUMBER) && word < Word.ofInteger(NUMBER_BOUND);
    }

    public static boolean isTtl(long seconds) {
        return seconds >= 1 && seconds <= MAX_TTL_SECONDS;
    }

    public static String id(long lease) {
        return ID_PREFIX + Long.toString(Word.integer(lease), RADIX);
    }

    /** The lease that an id spells, or {@link #NO_LEASE}. */
    public static long parse(String id) {
        try {
            long number = id.startsWith(ID_PREFIX) ? Long.parseLong(id.substring(ID_PREFIX.length()), RADIX) : 0;
            long lease = Word.ofInteger(number);
            return isLease(lease) && id(lease).equals(id) ? lease : NO_LEASE;
        } catch (NumberFormatException e) {
            return NO_LEASE;
        }
    }

    /** The lease of an id, which must exist. */
    public long require(String id) {
        long lease = parse(id);
        if (!exists(lease)) {
            throw new StoreException(
                    ErrorCode.NO_SUCH_LEASE, "the lease " + Quote.of(id) + " has ended, or was never granted here");
        }
        return lease;
    }

    public boolean exists(long lease) {
        return tables.indexOf(Tables.LEASES, lease) >= 0;
    }

    public Lease describe(long lease) {
        return new Lease(id(lease), ttlSeconds(lease), Instant.ofEpochMilli(expiryMillis(lease)));
    }

    public long ttlSeconds(long lease) {
        return Word.integer(field(lease, TTL_SECONDS));
    }

    public long expiryMillis(long lease) {
        return Word.integer(field(lease, EXPIRY_MILLIS));
    }

    /** The table of the objects that a lease holds. */
    public long held(long lease) {
        return field(lease, HELD);
    }

    /** The lease that is at {@code index} in order of expiry. */
    public long byExpiry(long index) {
        return ByteBuffer.wrap(Text.bytes(m, tables.at(Tables.DEADLINES, index, 0)))
                .getLong(Long.BYTES);
    }

    public void grant(long lease, long ttlSeconds, long expiryMillis) {
        long cell = Cell.allocate(m, Cell.header(Cell.OTHER, 0, 0), FIELDS);
        m.store(cell, TTL_SECONDS, Word.ofInteger(ttlSeconds));
        m.store(cell, EXPIRY_MILLIS, Word.ofInteger(expiryMillis));
        m.store(cell, HELD, Word.EMPTY);
        m.store(cell, BOUND, Word.EMPTY);
        if (!tables.put(Tables.LEASES, lease, cell, Word.NONE)) {
            throw new IllegalArgumentException("lease " + id(lease) + " is granted twice");
        }
        tables.put(Tables.DEADLINES, deadlineKey(lease), Word.NONE, Word.NONE);
    }

    public void setExpiry(long lease, long expiryMillis) {
        tables.remove(Tables.DEADLINES, deadlineKey(lease));
        setField(lease, EXPIRY_MILLIS, Word.ofInteger(expiryMillis));
        tables.put(Tables.DEADLINES, deadlineKey(lease), Word.NONE, Word.NONE);
    }

    /** Ends a lease and deletes its roots. A safepoint. */
    public void revoke(long lease) {
        for (long i = Tree.size(m, field(lease, BOUND)) - 1; i >= 0; i--) {
            tables.remove(Tables.ROOTS, Tree.get(m, field(lease, BOUND), i, 0));
            m.poll();
        }
        tables.remove(Tables.DEADLINES, deadlineKey(lease));
        tables.remove(Tables.LEASES, lease);
    }

    public void hold(long lease, long object) {
        long serial = Word.ofInteger(Node.number(m, object));
        setField(lease, HELD, Table.put(m, held(lease), HELD_WIDTH, serial, object, Word.NONE));
    }

    public void release(long lease, long serial) {
        setField(lease, HELD, Table.remove(m, held(lease), Word.ofInteger(serial)));
    }

    /** Points a root at a value, under a lease or {@link #NO_LEASE}. Returns whether the root is new. */
    public boolean putRoot(long name, long value, long lease) {
        long index = tables.indexOf(Tables.ROOTS, name);
        rebind(name, index < 0 ? NO_LEASE : tables.at(Tables.ROOTS, index, Tables.ROOT_LEASE), lease);
        tables.putAt(Tables.ROOTS, index, name, value, lease);
        return index < 0;
    }

    public void deleteRoot(long name) {
        long index = tables.indexOf(Tables.ROOTS, name);
        if (index >= 0) {
            rebind(name, tables.at(Tables.ROOTS, index, Tables.ROOT_LEASE), NO_LEASE);
            tables.removeAt(Tables.ROOTS, index);
        }
    }

    /** Moves a root's name from one lease to another; either may be {@link #NO_LEASE}. */
    public void rebind(long name, long from, long to) {
        if (from != to && from != NO_LEASE) {
            setField(from, BOUND, Table.remove(m, field(from, BOUND), name));
        }
        if (from != to && to != NO_LEASE) {
            setField(to, BOUND, Table.put(m, field(to, BOUND), 1, name, Word.NONE, Word.NONE));
        }
    }

    /** Text that sorts by expiry, and is unique even when thousands of leases share a deadline. */
    private long deadlineKey(long lease) {
        byte[] key = ByteBuffer.allocate(2 * Long.BYTES)
                .putLong(field(lease, EXPIRY_MILLIS))
                .putLong(lease)
                .array();
        return Text.of(m, key, 0, key.length, false);
    }

    private long field(long lease, int field) {
        return m.load(cell(lease), field);
    }

    private void setField(long lease, int field, long word) {
        long old = cell(lease);
        long copy = Cell.allocate(m, m.load(old, 0), FIELDS);
        m.copyWords(old, 1, copy, 1, FIELDS);
        m.store(copy, field, word);
        tables.put(Tables.LEASES, lease, copy, Word.NONE);
    }

    private long cell(long lease) {
        long cell = tables.get(Tables.LEASES, lease, 1);
        if (cell == Word.NONE) {
            throw new IllegalArgumentException("there is no lease " + id(lease));
        }
        return cell;
    }
}
