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
        int capacity = Tree.capacityOfWidth(width);
        if (count == 0 || (count & (capacity - 1)) != 0) {
            return;
        }
        packLeaf(m, frame, width, capacity);
        for (long nodes = count / capacity; nodes % Tree.FANOUT == 0; nodes /= Tree.FANOUT) {
            packBranch(m, frame, Tree.FANOUT);
        }
    }

    /** Takes a build of {@code count} entries off the frame, and returns the tree. */
    public static long finish(Mutator m, Frame frame, int width, long count) {
        if (count == 0) {
            return Word.EMPTY;
        }
        int capacity = Tree.capacityOfWidth(width);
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
