package dev.rootset.store.value;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.managed.Defragmentation;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import java.util.function.LongPredicate;

/**
 * Copies cells off the pages that a {@link Defragmentation} has chosen, and points their holders at the copies.
 *
 * <p>Readers and writers need no barrier. All cells but an object's own are immutable, so the original and the copy are
 * as good as each other, and a word may be swapped from one to the other at any time. An object's cell changes only under
 * the commit lock, which the caller holds, and the original {@linkplain Node forwards} to the copy.
 *
 * <p>Each call does a bounded piece of work and is no safepoint. A large body takes many, each from a <em>position</em>.
 */
public final class Relocator implements AutoCloseable {
    /** The position after a body's or a tree's last. */
    public static final long DONE = -1;

    private final Mutator m;
    private final Defragmentation chosen;
    private final LongPredicate mayMove;
    private final Scratch scratch = Scratch.unlimited();

    // Cells that may have many holders are copied once. The spool has each original, so that its address cannot come to
    // mean another cell, and then its copy, whose index the map gives.
    private final Spool shared;
    private final LongMap copyIndexes = new LongMap(scratch);
    private final LongSet shapesSeen = new LongSet(scratch);
    private long visitedWords;

    /** {@code mayMove} says of an object's cell whether the id index has it, and no write is still filling it. */
    public Relocator(Mutator m, Defragmentation chosen, LongPredicate mayMove) {
        this.m = m;
        this.chosen = chosen;
        this.mayMove = mayMove;
        this.shared = new Spool(m);
    }

    /** A measure of the work so far. */
    public long visitedWords() {
        return visitedWords;
    }

    /** Moves an object's own cell if need be, and returns the latest. */
    public long object(long object) {
        visitedWords++;
        long latest = Node.latestCell(m, object);
        if (!chosen.isChosen(latest) || !mayMove.test(latest)) {
            return latest;
        }
        long copy = chosen.copy(latest);
        Node.forward(m, latest, copy);
        chosen.repoint(Node.number(m, copy), copy);
        return copy;
    }

    /** Moves what an object's body word points at, but nothing below it, and returns that word. */
    public long bodyWordOf(long latestCell) {
        return cell(latestCell, Node.BODY);
    }

    /** Relocates a piece of the body that an object's latest cell holds itself. Returns the next position. */
    public long body(long latestCell, long position) {
        return body(latestCell, Node.BODY, Node.kind(m, latestCell), position);
    }

    /** Relocates a piece of the body at a word of some cell. Returns the next position. */
    public long body(long holder, int word, Kind kind, long position) {
        long body = cell(holder, word);
        if (kind != Kind.MAP || body == Word.EMPTY) {
            return tree(holder, word, position, 0);
        }
        if (Maps.shape(m, body) != Word.NONE) {
            flatMap(body);
            return DONE;
        }
        // The two trees of a large map have as many entries as each other, and the second follows the first.
        long size = IndexedMap.size(m, body);
        if (position < size) {
            long next = tree(body, IndexedMap.ORDER, position, 1 << IndexedMap.KEY);
            return next == DONE ? size : next;
        }
        long next = tree(body, IndexedMap.INDEX, position - size, 0);
        return next == DONE ? DONE : size + next;
    }

    /**
     * Relocates one leaf of the tree at a word of some cell, and the path to it. Returns the next position.
     *
     * @param sharedFields a bit for each word of an entry whose cell may have other holders
     */
    public long tree(long holder, int word, long position, int sharedFields) {
        long root = cell(holder, word);
        long size = Tree.size(m, root);
        if (position >= size) {
            return DONE;
        }
        long next = position + descend(root, position, sharedFields);
        return next < size ? next : DONE;
    }

    @Override
    public void close() {
        shared.close();
        scratch.close();
    }

    /** Returns how many entries the leaf has from the index on. Recursion is bounded by the tree's height. */
    private long descend(long node, long index, int sharedFields) {
        long header = m.load(node, 0);
        if (Tree.isLeaf(header)) {
            int width = Tree.width(header);
            for (int at = 0; at < Tree.count(header) * width; at++) {
                value(node, 1 + at, (sharedFields >>> (at % width) & 1) != 0);
            }
            return Tree.count(header) - index;
        }
        int slot = Tree.slotOf(m, node, Tree.count(header), index);
        int entry = 1 + slot * Tree.BRANCH_WIDTH;
        long child = cell(node, entry + Tree.CHILD);
        long entries = descend(child, index - Tree.start(m, node, slot), sharedFields);
        swap(node, entry, m.load(child, 1));
        return entries;
    }

    private void flatMap(long body) {
        long shape = m.load(body, 0);
        int count = Shapes.keyCount(m, shape);
        if (chosen.isChosen(shape)) {
            shape = sharedCopy(shape);
            swap(body, 0, shape);
        }
        if (!shapesSeen.contains(shape)) {
            shapesSeen.add(shape);
            for (int key = 1; key <= count; key++) {
                value(shape, key, true);
            }
        }
        for (int at = 1; at <= count; at++) {
            value(body, at, false);
        }
    }

    private void value(long holder, int word, boolean mayBeShared) {
        visitedWords++;
        long value = m.load(holder, word);
        if (!chosen.isChosen(value)) {
            return;
        }
        if (Node.isObject(m, value)) {
            swap(holder, word, object(value));
        } else {
            swap(holder, word, mayBeShared ? sharedCopy(value) : chosen.copy(value));
        }
    }

    /** Moves a cell that has one holder, and returns the word as it is now. */
    private long cell(long holder, int word) {
        visitedWords++;
        long cell = m.load(holder, word);
        if (chosen.isChosen(cell)) {
            cell = chosen.copy(cell);
            swap(holder, word, cell);
        }
        return cell;
    }

    private long sharedCopy(long cell) {
        if (copyIndexes.get(cell) == 0) {
            shared.add(cell);
            copyIndexes.put(cell, shared.add(chosen.copy(cell)));
        }
        return shared.get(copyIndexes.get(cell));
    }

    private void swap(long holder, int word, long replacement) {
        if (m.load(holder, word) != replacement) {
            m.storeRelease(holder, word, replacement);
        }
    }
}
