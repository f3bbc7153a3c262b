package dev.rootset.store.state;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Table;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.Arrays;

/**
 * One version of a heap's tables, held in a frame. Each is an immutable {@link Table}, so a change here shows to nobody
 * else until the {@link Timeline} takes it.
 *
 * <p>While a large write builds its own version outside the commit lock, every other change also leaves an entry in a
 * <em>redo list</em>, from which that write catches up.
 */
public final class Tables implements AutoCloseable {
    /** Entries of (name, value, {@linkplain Bindings binding}). */
    public static final int ROOTS = 0;
    /** Entries of (lease, its cell); see {@link Leases}. */
    public static final int LEASES = 1;
    /** The leases in order of expiry; see {@link Leases}. */
    public static final int DEADLINES = 2;
    /** Entries of (serial, note). */
    public static final int FINALIZERS = 3;
    /** Entries of (event number, serial, note). */
    public static final int EVENTS = 4;
    /** Entries of (name), for the roots that may be evicted. */
    public static final int EVICTABLE = 5;
    /** Entries of (event number, the lease that has claimed it). */
    public static final int CLAIMS = 6;
    /** The idempotency keys; see {@link IdempotencyKeys}. */
    public static final int KEYS = 7;
    /** The answers of the idempotency keys, in order of expiry. */
    public static final int ANSWERS = 8;
    /**
     * What large writes have logged ahead of their last record. Entries of (first serial, {@link ObjectList}) for the
     * objects that have serials but do not exist yet, and of (a negative number, no list) for a run of parts.
     */
    public static final int STAGED = 9;

    public static final int ROOT_VALUE = 1;
    public static final int ROOT_BINDING = 2;

    /** How many words a version takes: the tables, and then the redo list. */
    static final int WORDS = 11;

    /** {@link Word#NONE} while no changes are recorded; else the latest, or {@link Word#EMPTY}. */
    static final int REDO = 10;

    // An entry of the redo list has the table in its header, and the entry's words after these.
    private static final int EARLIER = 1;
    private static final int KEY = 2;
    private static final int REMOVAL = 1;

    private final Mutator m;
    private final Frame frame;

    /** Reads a version from words 1 to {@link #WORDS} of a cell. */
    Tables(Mutator m, long cell) {
        this.m = m;
        this.frame = m.frame();
        for (int word = 0; word < WORDS; word++) {
            frame.push(m.load(cell, 1L + word));
        }
    }

    /** How many words an entry of a table has. */
    public static int width(int table) {
        return switch (table) {
            case DEADLINES, EVICTABLE -> 1;
            case ROOTS, EVENTS, KEYS -> 3;
            default -> 2;
        };
    }

    public Mutator mutator() {
        return m;
    }

    public long size(int table) {
        return Tree.size(m, frame.get(table));
    }

    public long at(int table, long index, int field) {
        return Tree.get(m, frame.get(table), index, field);
    }

    /** A word of the key's entry, or {@link Word#NONE}. */
    public long get(int table, long key, int field) {
        return Table.get(m, frame.get(table), key, field);
    }

    /** See {@link Table#indexOf}. */
    public long indexOf(int table, long key) {
        return Table.indexOf(m, frame.get(table), key);
    }

    public long lowerBound(int table, long key) {
        return Table.lowerBound(m, frame.get(table), key);
    }

    /** The index of the first entry whose key is above {@code key}. */
    public long upperBound(int table, long key) {
        long index = indexOf(table, key);
        return index < 0 ? ~index : index + 1;
    }

    /** The index past the last root whose name starts with {@code prefix}. The first is at its {@link #lowerBound}. */
    public long endOfRoots(long prefix) {
        byte[] start = Text.bytes(m, prefix);
        // No name has this byte, which is not UTF-8.
        byte[] bound = Arrays.copyOf(start, start.length + 1);
        bound[start.length] = (byte) 0xFF;
        return lowerBound(ROOTS, Text.of(m, bound, 0, bound.length, false));
    }

    /** Whether a serial belongs to a large write that has not taken effect. */
    public boolean isStaged(long serial) {
        return anyStagedIn(serial, serial + 1);
    }

    /** Whether {@link #isStaged} holds for any serial from {@code from}, inclusive, to {@code to}, exclusive. */
    public boolean anyStagedIn(long from, long to) {
        long index = lowerBound(STAGED, Word.ofInteger(to)) - 1;
        return index >= 0 && from < Word.integer(at(STAGED, index, 0)) + ObjectList.size(m, at(STAGED, index, 1));
    }

    /** Replaces a whole table, for loading. */
    public void setTree(int table, long tree) {
        frame.set(table, tree);
    }

    /** Returns whether the key is new. */
    public boolean put(int table, long key, long b, long c) {
        long index = indexOf(table, key);
        putAt(table, index, key, b, c);
        return index < 0;
    }

    /** Like {@link #put}, given the key's {@link #indexOf}. */
    public void putAt(int table, long index, long key, long b, long c) {
        record(table, 0, key, b, c);
        frame.set(table, Table.putAt(m, frame.get(table), width(table), index, key, b, c));
    }

    public void remove(int table, long key) {
        long index = indexOf(table, key);
        if (index >= 0) {
            removeAt(table, index);
        }
    }

    public void removeAt(int table, long index) {
        if (frame.get(REDO) != Word.NONE) {
            record(table, REMOVAL, at(table, index, 0), Word.NONE, Word.NONE);
        }
        frame.set(table, Tree.remove(m, frame.get(table), index));
    }

    /**
     * Makes the changes that a later version has and an earlier one lacks, both of them taken while changes were being
     * recorded. Returns how many there were.
     *
     * @param step runs after each change, and may be a safepoint
     */
    public long redo(Tables earlier, Tables later, Runnable step) {
        try (Spool changes = new Spool(m);
                Frame next = m.frame()) {
            next.push(later.frame.get(REDO));
            while (next.get(0) != earlier.frame.get(REDO)) {
                changes.add(next.get(0));
                next.set(0, m.load(next.get(0), EARLIER));
                step.run();
            }
            for (long i = changes.size() - 1; i >= 0; i--) {
                redo(changes.get(i));
                step.run();
            }
            return changes.size();
        }
    }

    /** Keeps the changes to this version out of the redo list. */
    public void stopRecording() {
        frame.set(REDO, Word.NONE);
    }

    void copyTo(long cell) {
        for (int word = 0; word < WORDS; word++) {
            m.store(cell, 1L + word, frame.get(word));
        }
    }

    @Override
    public void close() {
        frame.close();
    }

    private void record(int table, int flags, long key, long b, long c) {
        if (frame.get(REDO) != Word.NONE) {
            long change = Cell.allocate(m, Cell.header(Cell.OTHER, flags, table), KEY + 2);
            m.store(change, EARLIER, frame.get(REDO));
            m.store(change, KEY, key);
            m.store(change, KEY + 1, b);
            m.store(change, KEY + 2, c);
            frame.set(REDO, change);
        }
    }

    private void redo(long change) {
        long header = m.load(change, 0);
        int table = (int) Cell.payload(header);
        if (Cell.flags(header) == REMOVAL) {
            remove(table, m.load(change, KEY));
        } else {
            put(table, m.load(change, KEY), m.load(change, KEY + 1), m.load(change, KEY + 2));
        }
    }
}
