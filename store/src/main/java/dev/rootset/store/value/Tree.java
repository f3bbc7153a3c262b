package dev.rootset.store.value;

import dev.rootset.gc.Mutator;

/**
 * An immutable counted B-tree of entries of one to three words, edited by copying one path. It is an array's body, a
 * blob's list of pieces and, kept in the order of each entry's first word, a {@link Table}. A small tree is one leaf.
 *
 * <p>A branch is laid out like a leaf of width three, whose entries are: the child's first word, the child, and the
 * number of entries up to and including that child. Recursion is bounded by the height.
 *
 * <p>A full node just fits one of the collector's size classes, so a tree that is built in one go, as loading builds
 * it, is no larger than one that edits have shaped. A flag marks each node that may have a weak reference below it.
 */
public final class Tree {
    static final int FANOUT = 31;
    static final int NARROW_CAPACITY = 63;
    static final int BRANCH_WIDTH = 3;
    static final int CHILD = 1;
    static final int END = 2;

    private static final int WIDTH_MASK = 3;
    private static final int MAY_HAVE_WEAK = 4;

    private Tree() {}

    public static long size(Mutator m, long tree) {
        if (tree == Word.EMPTY) {
            return 0;
        }
        long header = m.load(tree, 0);
        return isLeaf(header) ? count(header) : end(m, tree, count(header) - 1);
    }

    /** Word {@code field} of entry {@code index}, which must exist. */
    public static long get(Mutator m, long tree, long index, int field) {
        long node = tree;
        long rest = index;
        long header = m.load(node, 0);
        while (!isLeaf(header)) {
            int slot = slotOf(m, node, count(header), rest);
            rest -= start(m, node, slot);
            node = child(m, node, slot);
            header = m.load(node, 0);
        }
        return m.load(node, 1 + rest * width(header) + field);
    }

    /** The least index from {@code from} on that is in a leaf which may have a weak reference, or -1. */
    static long nextPossiblyWeak(Mutator m, long node, long from) {
        long header = m.load(node, 0);
        if (!mayHaveWeak(header)) {
            return -1;
        }
        if (isLeaf(header)) {
            return from < count(header) ? from : -1;
        }
        for (int slot = slotOf(m, node, count(header), from); slot < count(header); slot++) {
            long start = start(m, node, slot);
            long found = nextPossiblyWeak(m, child(m, node, slot), Math.max(0, from - start));
            if (found >= 0) {
                return start + found;
            }
        }
        return -1;
    }

    /** Inserts before {@code index}. Of {@code a}, {@code b} and {@code c}, the first {@code width} are the entry. */
    public static long insert(Mutator m, long tree, int width, long index, long a, long b, long c) {
        if (tree == Word.EMPTY) {
            long leaf = allocate(m, Cell.LEAF, width, 1);
            fill(m, leaf, 0, a, b, c);
            return leaf;
        }
        boolean appending = index == size(m, tree);
        long root = edit(m, tree, index, 1, appending, a, b, c);
        if (!isOverfull(m.load(root, 0))) {
            return root;
        }
        return relink(m, allocate(m, Cell.BRANCH, BRANCH_WIDTH, 0), 0, 0, root, appending);
    }

    public static long set(Mutator m, long tree, long index, long a, long b, long c) {
        return edit(m, tree, index, 0, false, a, b, c);
    }

    public static long remove(Mutator m, long tree, long index) {
        long root = edit(m, tree, index, -1, false, Word.NONE, Word.NONE, Word.NONE);
        for (long header = m.load(root, 0); ; header = m.load(root, 0)) {
            if (count(header) == 0) {
                return Word.EMPTY;
            } else if (isLeaf(header) || count(header) > 1) {
                return root;
            }
            root = child(m, root, 0);
        }
    }

    /** Inserts ({@code growth} 1), replaces (0) or removes (-1) an entry. The result may be overfull or empty. */
    private static long edit(Mutator m, long node, long index, int growth, boolean appending, long a, long b, long c) {
        long header = m.load(node, 0);
        if (isLeaf(header)) {
            long leaf = splice(m, node, (int) index, growth > 0 ? 0 : 1, growth < 0 ? 0 : 1);
            if (growth >= 0) {
                fill(m, leaf, (int) index, a, b, c);
            }
            return leaf;
        }
        int slot = slotOf(m, node, count(header), index);
        long edited = edit(m, child(m, node, slot), index - start(m, node, slot), growth, appending, a, b, c);
        long editedHeader = m.load(edited, 0);
        if (growth >= 0 || count(header) == 1 || count(editedHeader) >= capacity(editedHeader) / 4) {
            return relink(m, node, slot, 1, edited, appending);
        }
        return slot == 0
                ? relink(m, node, 0, 2, join(m, edited, child(m, node, 1)), false)
                : relink(m, node, slot - 1, 2, join(m, child(m, node, slot - 1), edited), false);
    }

    /** A copy of a branch with {@code node} in place of some children: dropped if empty, split if overfull. */
    private static long relink(Mutator m, long branch, int slot, int replaced, long node, boolean appending) {
        long header = m.load(node, 0);
        int count = count(header);
        int added = count == 0 ? 0 : isOverfull(header) ? 2 : 1;
        long copy = splice(m, branch, slot, replaced, added);
        if (added == 1) {
            link(m, copy, slot, node);
        } else if (added == 2) {
            // An append leaves the left part full, so that a tree built in order wastes no nodes.
            int left = appending ? count - 1 : count / 2;
            link(m, copy, slot, slice(m, node, 0, left));
            link(m, copy, slot + 1, slice(m, node, left, count - left));
        }
        shiftEnds(m, copy, slot + added, start(m, copy, slot + added) - start(m, branch, slot + replaced));
        return copy;
    }

    /** Fills a slot of a new branch whose earlier slots are filled. */
    static void link(Mutator m, long branch, int slot, long child) {
        fill(m, branch, slot, m.load(child, 1), child, Word.ofInteger(start(m, branch, slot) + size(m, child)));
        inheritFlag(m, child, branch);
    }

    private static long splice(Mutator m, long node, int at, int removed, int added) {
        long header = m.load(node, 0);
        int count = count(header);
        long copy = allocate(m, Cell.typeOf(header), width(header), count - removed + added);
        inheritFlag(m, node, copy);
        copyEntries(m, node, 0, copy, 0, at);
        copyEntries(m, node, at + removed, copy, at + added, count - at - removed);
        return copy;
    }

    private static long slice(Mutator m, long node, int from, int count) {
        long header = m.load(node, 0);
        long part = allocate(m, Cell.typeOf(header), width(header), count);
        copyEntries(m, node, from, part, 0, count);
        if (!isLeaf(header)) {
            shiftEnds(m, part, 0, -start(m, node, from));
        }
        // Worked out afresh, or one weak reference would flag every leaf that was ever appended after it.
        for (int slot = 0; mayHaveWeak(header) && slot < count; slot++) {
            if (isLeaf(header)) {
                flagIfWeak(m, part, m.load(part, (slot + 1L) * width(header)));
            } else {
                inheritFlag(m, child(m, part, slot), part);
            }
        }
        return part;
    }

    private static long join(Mutator m, long left, long right) {
        int leftCount = count(m.load(left, 0));
        int rightCount = count(m.load(right, 0));
        long joined = splice(m, left, leftCount, 0, rightCount);
        copyEntries(m, right, 0, joined, leftCount, rightCount);
        inheritFlag(m, right, joined);
        if (!isLeaf(m.load(left, 0))) {
            shiftEnds(m, joined, leftCount, start(m, left, leftCount));
        }
        return joined;
    }

    private static void shiftEnds(Mutator m, long branch, int fromSlot, long delta) {
        if (delta != 0) {
            for (int slot = fromSlot, count = count(m.load(branch, 0)); slot < count; slot++) {
                long at = 1L + (long) slot * BRANCH_WIDTH + END;
                m.store(branch, at, m.load(branch, at) + delta);
            }
        }
    }

    private static void copyEntries(Mutator m, long from, int fromSlot, long to, int toSlot, int count) {
        if (count > 0) {
            int width = width(m.load(from, 0));
            m.copyWords(from, 1 + (long) fromSlot * width, to, 1 + (long) toSlot * width, count * width);
        }
    }

    private static void fill(Mutator m, long node, int slot, long a, long b, long c) {
        int width = width(m.load(node, 0));
        long at = 1 + (long) slot * width;
        m.store(node, at, a);
        if (width > 1) {
            m.store(node, at + 1, b);
        }
        if (width > 2) {
            m.store(node, at + 2, c);
        }
        flagIfWeak(m, node, width == 1 ? a : width == 2 ? b : c);
    }

    /** {@code value} is the last word of one of the node's entries. */
    static void flagIfWeak(Mutator m, long node, long value) {
        if (value != Word.NONE && Cell.type(m, value) == Cell.WEAK) {
            flag(m, node);
        }
    }

    private static void inheritFlag(Mutator m, long from, long to) {
        if (mayHaveWeak(m.load(from, 0))) {
            flag(m, to);
        }
    }

    private static void flag(Mutator m, long node) {
        long header = m.load(node, 0);
        m.store(node, 0, Cell.header(Cell.typeOf(header), Cell.flags(header) | MAY_HAVE_WEAK, count(header)));
    }

    private static boolean mayHaveWeak(long header) {
        return (Cell.flags(header) & MAY_HAVE_WEAK) != 0;
    }

    /** The child that holds an index; the last one for an index past the end. */
    static int slotOf(Mutator m, long branch, int count, long index) {
        int low = 0;
        int high = count - 1;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (end(m, branch, middle) <= index) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    static long allocate(Mutator m, int type, int width, int count) {
        return Cell.allocate(m, Cell.header(type, width, count), width * count);
    }

    static long child(Mutator m, long branch, int slot) {
        return m.load(branch, 1L + (long) slot * BRANCH_WIDTH + CHILD);
    }

    static long start(Mutator m, long branch, int slot) {
        return slot == 0 ? 0 : end(m, branch, slot - 1);
    }

    private static long end(Mutator m, long branch, int slot) {
        return Word.integer(m.load(branch, 1L + (long) slot * BRANCH_WIDTH + END));
    }

    static boolean isLeaf(long header) {
        return Cell.typeOf(header) == Cell.LEAF;
    }

    static int count(long header) {
        return (int) Cell.payload(header);
    }

    static int width(long header) {
        return Cell.flags(header) & WIDTH_MASK;
    }

    static int capacityOfWidth(int width) {
        return width == BRANCH_WIDTH ? FANOUT : NARROW_CAPACITY;
    }

    private static int capacity(long header) {
        return capacityOfWidth(width(header));
    }

    private static boolean isOverfull(long header) {
        return count(header) > capacity(header);
    }
}
