package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.Table;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;

/**
 * The leases within {@link Tables}. A lease is named by a random integer word. Its cell
 * has its terms, and tables of the objects that it holds, the names of its roots and the events that it has claimed.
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
    static final int HELD = 3;
    static final int BOUND = 4;
    static final int CLAIMED = 5;
    private static final int FIELDS = 5;
    /** The header's flag for {@link #endsWithItsRoot}. */
    private static final int FOR_ROOT = 1;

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

    /** The lease that an id names, or {@link #NO_LEASE}. */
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

    /** The table of the names of a lease's roots. */
    public long bound(long lease) {
        return field(lease, BOUND);
    }

    /** The table of the numbers of the events that a lease has claimed. */
    public long claimed(long lease) {
        return field(lease, CLAIMED);
    }

    /** Whether {@code ttlSeconds} made the lease for one root, and no write has named it since. */
    public boolean endsWithItsRoot(long lease) {
        return Cell.flags(m.load(cell(lease), 0)) == FOR_ROOT;
    }

    /** The earliest expiry of any lease, or {@link Long#MAX_VALUE}. */
    public long earliestExpiryMillis() {
        return tables.size(Tables.DEADLINES) == 0 ? Long.MAX_VALUE : expiryMillis(byExpiry(0));
    }

    /** The lease that is at {@code index} in order of expiry. */
    public long byExpiry(long index) {
        return ByteBuffer.wrap(Text.bytes(m, tables.at(Tables.DEADLINES, index, 0)))
                .getLong(Long.BYTES);
    }

    public void grant(long lease, long ttlSeconds, long expiryMillis, boolean endsWithItsRoot) {
        long cell = Cell.allocate(m, Cell.header(Cell.OTHER, endsWithItsRoot ? FOR_ROOT : 0, 0), FIELDS);
        m.store(cell, TTL_SECONDS, Word.ofInteger(ttlSeconds));
        m.store(cell, EXPIRY_MILLIS, Word.ofInteger(expiryMillis));
        m.store(cell, HELD, Word.EMPTY);
        m.store(cell, BOUND, Word.EMPTY);
        m.store(cell, CLAIMED, Word.EMPTY);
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

    /** Makes a lease last until it expires or is revoked, whatever becomes of its root. */
    public void detachFromRoot(long lease) {
        tables.put(Tables.LEASES, lease, copy(cell(lease), Cell.header(Cell.OTHER, 0, 0)), Word.NONE);
    }

    /** Forgets a lease. The caller has deleted its roots and its claims. */
    public void remove(long lease) {
        tables.remove(Tables.DEADLINES, deadlineKey(lease));
        tables.remove(Tables.LEASES, lease);
    }

    public void hold(long lease, long serial, long object) {
        setField(lease, HELD, Table.put(m, held(lease), HELD_WIDTH, Word.ofInteger(serial), object, Word.NONE));
    }

    public void release(long lease, long serial) {
        setField(lease, HELD, Table.remove(m, held(lease), Word.ofInteger(serial)));
    }

    /** Adds a root's name to those that go when the lease ends. */
    public void bind(long lease, long name) {
        setField(lease, BOUND, Table.put(m, bound(lease), 1, name, Word.NONE, Word.NONE));
    }

    public void unbind(long lease, long name) {
        setField(lease, BOUND, Table.remove(m, bound(lease), name));
    }

    /** Gives a lease an event that exists, and that no lease has. */
    public void claim(long lease, long event) {
        if (tables.indexOf(Tables.EVENTS, event) < 0 || !tables.put(Tables.CLAIMS, event, lease, Word.NONE)) {
            throw new IllegalArgumentException("event " + Word.integer(event) + " is not there to be claimed");
        }
        setField(lease, CLAIMED, Table.put(m, claimed(lease), 1, event, Word.NONE, Word.NONE));
    }

    public void unclaim(long lease, long event) {
        tables.remove(Tables.CLAIMS, event);
        setField(lease, CLAIMED, Table.remove(m, claimed(lease), event));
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
        long copy = copy(old, m.load(old, 0));
        m.store(copy, field, word);
        tables.put(Tables.LEASES, lease, copy, Word.NONE);
    }

    private long copy(long cell, long header) {
        long copy = Cell.allocate(m, header, FIELDS);
        m.copyWords(cell, 1, copy, 1, FIELDS);
        return copy;
    }

    private long cell(long lease) {
        long cell = tables.get(Tables.LEASES, lease, 1);
        if (cell == Word.NONE) {
            throw new IllegalArgumentException("there is no lease " + id(lease));
        }
        return cell;
    }
}
