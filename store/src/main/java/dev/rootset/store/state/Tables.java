package dev.rootset.store.state;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Table;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;

/**
 * One version of a heap's tables, held in a frame. Each is an immutable {@link Table}, and one cell holds all five.
 * Changing a table here shows to nobody else until the cell is published.
 */
public final class Tables implements AutoCloseable {
    /** Entries of (name, value, lease or {@link Leases#NO_LEASE}). */
    public static final int ROOTS = 0;

    /** Entries of (lease, its cell); see {@link Leases}. */
    public static final int LEASES = 1;

    /** The leases in order of expiry; see {@link Leases}. */
    public static final int DEADLINES = 2;

    /** Entries of (serial, note). */
    public static final int FINALIZERS = 3;

    /** Entries of (event number, serial, note). */
    public static final int EVENTS = 4;

    public static final int ROOT_VALUE = 1;
    public static final int ROOT_LEASE = 2;

    private static final int COUNT = 5;

    private final Mutator m;
    private final Frame frame;

    Tables(Mutator m, long cell) {
        this.m = m;
        this.frame = m.frame();
        for (int table = 0; table < COUNT; table++) {
            frame.push(cell == Word.NONE ? Word.EMPTY : m.load(cell, 1L + table));
        }
    }

    /** How many words an entry of a table has. */
    public static int width(int table) {
        return table == DEADLINES ? 1 : table == ROOTS || table == EVENTS ? 3 : 2;
    }

    public Mutator mutator() {
        return m;
    }

    public long tree(int table) {
        return frame.get(table);
    }

    public void setTree(int table, long tree) {
        frame.set(table, tree);
    }

    public long size(int table) {
        return Tree.size(m, tree(table));
    }

    public long at(int table, long index, int field) {
        return Tree.get(m, tree(table), index, field);
    }

    /** A word of the key's entry, or {@link Word#NONE}. */
    public long get(int table, long key, int field) {
        return Table.get(m, tree(table), key, field);
    }

    /** See {@link Table#indexOf}. */
    public long indexOf(int table, long key) {
        return Table.indexOf(m, tree(table), key);
    }

    public long lowerBound(int table, long key) {
        return Table.lowerBound(m, tree(table), key);
    }

    /** The index of the first entry whose key is above {@code key}. */
    public long upperBound(int table, long key) {
        long index = indexOf(table, key);
        return index < 0 ? ~index : index + 1;
    }

    /** Returns whether the key is new. */
    public boolean put(int table, long key, long b, long c) {
        long index = indexOf(table, key);
        putAt(table, index, key, b, c);
        return index < 0;
    }

    void putAt(int table, long index, long key, long b, long c) {
        setTree(table, Table.putAt(m, tree(table), width(table), index, key, b, c));
    }

    public void remove(int table, long key) {
        setTree(table, Table.remove(m, tree(table), key));
    }

    public void removeAt(int table, long index) {
        setTree(table, Tree.remove(m, tree(table), index));
    }

    long toCell() {
        long cell = Cell.allocate(m, Cell.header(Cell.OTHER, 0, 0), COUNT);
        for (int table = 0; table < COUNT; table++) {
            m.store(cell, 1L + table, tree(table));
        }
        return cell;
    }

    @Override
    public void close() {
        frame.close();
    }
}
