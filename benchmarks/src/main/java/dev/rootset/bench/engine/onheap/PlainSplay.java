package dev.rootset.bench.engine.onheap;

import dev.rootset.bench.engine.work.Dice;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Shapes;
import dev.rootset.bench.engine.work.Workload;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

final class PlainSplay implements Workload {
    private record Pair(Object first, Object second) {}

    private static final class Node {
        final long key;
        final Object payload;

        @Nullable
        Node left;

        @Nullable
        Node right;

        Node(long key, Object payload) {
            this.key = key;
            this.payload = payload;
        }

        @Nullable
        Node child(boolean onLeft) {
            return onLeft ? left : right;
        }

        void adopt(boolean onLeft, @Nullable Node child) {
            if (onLeft) {
                left = child;
            } else {
                right = child;
            }
        }
    }

    private final int rounds;
    private final long[] keys = new long[Shapes.SPLAY_NODES];
    private final Dice dice = new Dice(1);
    private final Node header = new Node(0, "");
    private @Nullable Node root;
    private long serial;

    PlainSplay(Job job) {
        rounds = job.size();
        Arrays.setAll(keys, _ -> insert());
    }

    @Override
    public long iterate() {
        long removed = 0;
        for (int step = 0; step < rounds * Shapes.SPLAY_REPLACEMENTS; step++) {
            int at = dice.below(keys.length);
            remove(keys[at]);
            removed += keys[at];
            keys[at] = insert();
        }
        return removed;
    }

    private long insert() {
        long key = Shapes.splayKey(++serial);
        Node node = new Node(key, payload(Shapes.SPLAY_PAYLOAD_DEPTH, key));
        if (root != null) {
            Node near = splay(root, key);
            boolean onLeft = key < near.key;
            node.adopt(onLeft, near.child(onLeft));
            node.adopt(!onLeft, near);
            near.adopt(onLeft, null);
        }
        root = node;
        return key;
    }

    private void remove(long key) {
        Node found = splay(Objects.requireNonNull(root), key);
        Object leaf = found.payload;
        for (int level = 0; leaf instanceof Pair pair; level++) {
            leaf = (key >> level & 1) == 0 ? pair.first : pair.second;
        }
        Workload.check(found.key == key && ((long[]) leaf)[0] == key, "a node and its payload");
        root = found.right;
        if (found.left != null) {
            root = splay(found.left, key);
            root.right = found.right;
        }
    }

    private static Pair payload(int depth, long key) {
        return depth == 0
                ? new Pair(data(Shapes.SPLAY_NUMBERS_BYTES, key), data(Shapes.SPLAY_TEXT_BYTES, key))
                : new Pair(payload(depth - 1, key), payload(depth - 1, key));
    }

    private static long[] data(int bytes, long key) {
        long[] data = new long[bytes / Long.BYTES];
        data[0] = key;
        return data;
    }

    private Node splay(Node top, long key) {
        Node less = header;
        Node greater = header;
        Node node = top;
        while (key != node.key) {
            boolean onLeft = key < node.key;
            Node child = node.child(onLeft);
            if (child != null && key != child.key && (key < child.key) == onLeft) {
                node.adopt(onLeft, child.child(!onLeft));
                child.adopt(!onLeft, node);
                node = child;
                child = node.child(onLeft);
            }
            if (child == null) {
                break;
            } else if (onLeft) {
                greater.left = node;
                greater = node;
            } else {
                less.right = node;
                less = node;
            }
            node = child;
        }
        less.right = node.left;
        greater.left = node.right;
        node.left = header.right;
        node.right = header.left;
        return node;
    }
}
