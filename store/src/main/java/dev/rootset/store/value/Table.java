package dev.rootset.store.value;

import dev.rootset.gc.Mutator;

/** A {@link Tree} kept in the order of each entry's first word. The keys of one table are all integers or all text. */
public final class Table {
    private Table() {}

    /** The index of the first entry whose key is not below {@code key}. */
    public static long lowerBound(Mutator m, long table, long key) {
        if (table == Word.EMPTY) {
            return 0;
        }
        long node = table;
        long before = 0;
        for (long header = m.load(node, 0); ; header = m.load(node, 0)) {
            int below = keysBelow(m, node, header, key);
            if (Tree.isLeaf(header) || below == 0) {
                return before + below;
            }
            before += Tree.start(m, node, below - 1);
            node = Tree.child(m, node, below - 1);
        }
    }

    /** The index of a key, or else the complement of the index where it would go. */
    public static long indexOf(Mutator m, long table, long key) {
        long index = lowerBound(m, table, key);
        return index < Tree.size(m, table) && compare(m, Tree.get(m, table, index, 0), key) == 0 ? index : ~index;
    }

    /** A word of the key's entry, or {@link Word#NONE}. */
    public static long get(Mutator m, long table, long key, int field) {
        long index = indexOf(m, table, key);
        return index < 0 ? Word.NONE : Tree.get(m, table, index, field);
    }

    public static long put(Mutator m, long table, int width, long key, long b, long c) {
        return putAt(m, table, width, indexOf(m, table, key), key, b, c);
    }

    /** Like {@link #put}, given the key's {@link #indexOf}. */
    public static long putAt(Mutator m, long table, int width, long index, long key, long b, long c) {
        return index < 0 ? Tree.insert(m, table, width, ~index, key, b, c) : Tree.set(m, table, index, key, b, c);
    }

    public static long remove(Mutator m, long table, long key) {
        long index = indexOf(m, table, key);
        return index < 0 ? table : Tree.remove(m, table, index);
    }

    private static int keysBelow(Mutator m, long node, long header, long key) {
        int width = Tree.width(header);
        int low = 0;
        int high = Tree.count(header);
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (compare(m, m.load(node, 1 + (long) middle * width), key) < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    /** The order of two keys. */
    public static int compare(Mutator m, long a, long b) {
        return Word.isInteger(a) ? Long.compare(a, b) : Text.compare(m, a, b);
    }
}
