package dev.rootset.bench.engine.offheap;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/**
 * Builds binary trees whose nodes have two references and two ints. A twig, the lowest few levels, is built between two
 * safepoints with its addresses in locals, as {@link Mutator#allocateNow} allows.
 */
final class Trees {
    private static final Layout NODE = Layouts.of(0b011, 3);
    private static final int NODE_BYTES = 24;
    private static final int TWIG_DEPTH = 3;
    private static final int LEFT = 0;
    private static final int RIGHT = 1;

    private final Mutator mutator;
    private final Frame frame;

    Trees(Mutator mutator) {
        this.mutator = mutator;
        frame = mutator.frame();
    }

    long topDown(int depth) {
        int root = frame.push(mutator.allocate(NODE, NODE_BYTES));
        populate(depth, frame.get(root));
        return frame.pop();
    }

    long bottomUp(int depth) {
        if (depth <= TWIG_DEPTH) {
            mutator.poll();
            return twig(mutator, depth);
        }
        frame.push(bottomUp(depth - 1));
        long right = bottomUp(depth - 1);
        return join(mutator, frame.pop(), right);
    }

    int count(long node) {
        long left = mutator.load(node, LEFT);
        if (left == 0) {
            return 1;
        }
        frame.push(mutator.load(node, RIGHT));
        int nodes = 1 + count(left);
        mutator.poll();
        return nodes + count(frame.pop());
    }

    private void populate(int depth, long node) {
        if (depth <= TWIG_DEPTH) {
            populateTwig(mutator, depth, node);
            mutator.poll();
            return;
        }
        populateTwig(mutator, 1, node);
        frame.push(mutator.load(node, RIGHT));
        populate(depth - 1, mutator.load(node, LEFT));
        populate(depth - 1, frame.pop());
    }

    private static void populateTwig(Mutator mutator, int depth, long node) {
        long left = mutator.allocateNow(NODE, NODE_BYTES);
        long right = mutator.allocateNow(NODE, NODE_BYTES);
        mutator.store(node, LEFT, left);
        mutator.store(node, RIGHT, right);
        if (depth > 1) {
            populateTwig(mutator, depth - 1, left);
            populateTwig(mutator, depth - 1, right);
        }
    }

    private static long twig(Mutator mutator, int depth) {
        return depth == 1
                ? join(mutator, mutator.allocateNow(NODE, NODE_BYTES), mutator.allocateNow(NODE, NODE_BYTES))
                : join(mutator, twig(mutator, depth - 1), twig(mutator, depth - 1));
    }

    private static long join(Mutator mutator, long left, long right) {
        long node = mutator.allocateNow(NODE, NODE_BYTES);
        mutator.store(node, LEFT, left);
        mutator.store(node, RIGHT, right);
        return node;
    }
}
