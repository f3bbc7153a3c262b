package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;

/**
 * Builds a {@link Tree} from entries pushed on a frame, making no garbage. The frame holds the finished nodes of each
 * height and then the latest entries, like the digits of the count, so the count is all the state there is. Builds can
 * therefore nest on one frame, and safepoints may fall between the calls.
 */
public final class TreeBuilder {
    private TreeBuilder() {}

    /** Call before pushing the words of an entry; {@code count} came before it. */
    public static void beforeEntry(Mutator m, Frame frame, int width, long count) {
        // Each divisor is a constant, which the compiler turns into a multiplication.
        if (count > 0 && (width == Tree.BRANCH_WIDTH ? count % Tree.FANOUT : count % Tree.NARROW_CAPACITY) == 0) {
            packFull(m, frame, width, Tree.capacityOfWidth(width), count);
        }
    }

    /**
     * Like {@link #beforeEntry}, for a map's key and value. All the entries of a flat map stay on the frame, for {@link
     * Maps#finish}.
     */
    public static void beforePair(Mutator m, Frame frame, long count) {
        if (count > 0 && count % Maps.MAX_FLAT == 0) {
            packFull(m, frame, Maps.PAIR, Maps.MAX_FLAT, count);
        }
    }

    /** Takes a build of {@code count} entries off the frame, and returns the tree. */
    public static long finish(Mutator m, Frame frame, int width, long count) {
        return count == 0 ? Word.EMPTY : finish(m, frame, width, Tree.capacityOfWidth(width), count);
    }

    /** Takes a build of pairs off the frame, and returns a tree that may be read but not edited. */
    static long finishPairs(Mutator m, Frame frame, long count) {
        return finish(m, frame, Maps.PAIR, Maps.MAX_FLAT, count);
    }

    private static void packFull(Mutator m, Frame frame, int width, int capacity, long count) {
        packLeaf(m, frame, width, capacity);
        for (long nodes = count / capacity; nodes % Tree.FANOUT == 0; nodes /= Tree.FANOUT) {
            packBranch(m, frame, Tree.FANOUT);
        }
    }

    private static long finish(Mutator m, Frame frame, int width, int capacity, long count) {
        long nodes = count <= capacity ? 0 : (count - 1) / capacity;
        packLeaf(m, frame, width, (int) (count - nodes * capacity));
        for (; nodes > 0; nodes /= Tree.FANOUT) {
            packBranch(m, frame, (int) (nodes % Tree.FANOUT) + 1);
        }
        return frame.pop();
    }

    private static void packLeaf(Mutator m, Frame frame, int width, int count) {
        long leaf = Tree.allocate(m, Cell.LEAF, width, count);
        int words = width * count;
        int base = frame.size() - words;
        for (int i = 0; i < words; i++) {
            m.store(leaf, 1L + i, frame.get(base + i));
        }
        for (int last = width - 1; last < words; last += width) {
            Tree.flagIfWeak(m, leaf, frame.get(base + last));
        }
        frame.truncate(base);
        frame.push(leaf);
    }

    private static void packBranch(Mutator m, Frame frame, int count) {
        long branch = Tree.allocate(m, Cell.BRANCH, Tree.BRANCH_WIDTH, count);
        int base = frame.size() - count;
        for (int slot = 0; slot < count; slot++) {
            Tree.link(m, branch, slot, frame.get(base + slot));
        }
        frame.truncate(base);
        frame.push(branch);
    }
}
