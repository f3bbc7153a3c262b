package dev.rootset.bench.engine.offheap;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/** Builds binary trees whose nodes have two references and two ints. */
final class Trees {
    private static final Layout NODE = Layout.typed(0b011, 3);
    private static final int NODE_BYTES = 24;
    private static final int LEFT = 0;
    private static final int RIGHT = 1;

    private final Mutator mutator;
    private final Frame frame;

    Trees(Mutator mutator) {
        this.mutator = mutator;
        frame = mutator.frame();
    }

    long topDown(int depth) {
        int root = frame.push(newNode());
        populate(depth, frame.get(root));
        return frame.pop();
    }

    long bottomUp(int depth) {
        if (depth == 0) {
            return newNode();
        }
        frame.push(bottomUp(depth - 1));
        frame.push(bottomUp(depth - 1));
        long node = newNode();
        mutator.store(node, RIGHT, frame.pop());
        mutator.store(node, LEFT, frame.pop());
        return node;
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
        if (depth == 0) {
            return;
        }
        int self = frame.push(node);
        long left = newNode();
        mutator.store(frame.get(self), LEFT, left);
        long right = newNode();
        mutator.store(frame.get(self), RIGHT, right);
        populate(depth - 1, mutator.load(frame.get(self), LEFT));
        populate(depth - 1, mutator.load(frame.pop(), RIGHT));
    }

    private long newNode() {
        return mutator.allocate(NODE, NODE_BYTES);
    }
}
