package dev.rootset.bench.engine.offheap;

import static dev.rootset.bench.engine.work.Shapes.SPLAY_NODES;
import static dev.rootset.bench.engine.work.Shapes.SPLAY_NUMBERS_BYTES;
import static dev.rootset.bench.engine.work.Shapes.SPLAY_PAYLOAD_DEPTH;
import static dev.rootset.bench.engine.work.Shapes.SPLAY_REPLACEMENTS;
import static dev.rootset.bench.engine.work.Shapes.SPLAY_TEXT_BYTES;
import static dev.rootset.bench.engine.work.Shapes.splayKey;

import dev.rootset.bench.engine.work.Dice;
import dev.rootset.bench.engine.work.Job;
import dev.rootset.bench.engine.work.Workload;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;

/** A splay tree whose nodes, with their payloads, are replaced at random. The job's size is the number of rounds. */
final class Splay implements Workload {
    private static final Layout NODE = Layouts.of(0b0111, 4);
    // The children are words 0 and 1, so that a side is an index.
    private static final int PAYLOAD = 2;
    private static final int KEY = 3;
    // The frame's first slots.
    private static final int ROOT = 0;
    private static final int HEADER = 1;

    private final Mutator mutator;
    private final Frame frame;
    private final int rounds;
    private final long[] keys = new long[SPLAY_NODES];
    private final Dice dice = new Dice(1);
    private long serial;

    Splay(Heap heap, Job job) {
        mutator = heap.mutator();
        frame = mutator.frame();
        rounds = job.size();
        frame.push(0);
        frame.push(mutator.allocate(NODE, 32));
        for (int at = 0; at < SPLAY_NODES; at++) {
            keys[at] = insert();
        }
    }

    @Override
    public long iterate() {
        long removed = 0;
        for (int step = 0; step < rounds * SPLAY_REPLACEMENTS; step++) {
            int at = dice.below(SPLAY_NODES);
            remove(keys[at]);
            removed += keys[at];
            keys[at] = insert();
        }
        return removed;
    }

    private long insert() {
        long key = splayKey(++serial);
        frame.push(payload(SPLAY_PAYLOAD_DEPTH, key));
        long node = mutator.allocate(NODE, 32);
        mutator.store(node, PAYLOAD, frame.pop());
        mutator.store(node, KEY, key);
        if (frame.get(ROOT) != 0) {
            long root = splay(frame.get(ROOT), key);
            int side = key < mutator.load(root, KEY) ? 0 : 1;
            mutator.store(node, side, mutator.load(root, side));
            mutator.store(node, 1 - side, root);
            mutator.store(root, side, 0);
        }
        frame.set(ROOT, node);
        return key;
    }

    private void remove(long key) {
        long root = splay(frame.get(ROOT), key);
        long leaf = mutator.load(root, PAYLOAD);
        for (int level = 0; level <= SPLAY_PAYLOAD_DEPTH; level++) {
            leaf = mutator.load(leaf, key >> level & 1);
        }
        Workload.check(mutator.load(root, KEY) == key && mutator.load(leaf, 0) == key, "a node and its payload");
        long rest = mutator.load(root, 1);
        if (mutator.load(root, 0) != 0) {
            long greatest = splay(mutator.load(root, 0), key);
            mutator.store(greatest, 1, rest);
            rest = greatest;
        }
        frame.set(ROOT, rest);
    }

    private long payload(int depth, long key) {
        if (depth == 0) {
            frame.push(data(SPLAY_NUMBERS_BYTES, key));
            frame.push(data(SPLAY_TEXT_BYTES, key));
        } else {
            frame.push(payload(depth - 1, key));
            frame.push(payload(depth - 1, key));
        }
        long pair = mutator.allocate(Layouts.REFERENCES, 16);
        mutator.store(pair, 1, frame.pop());
        mutator.store(pair, 0, frame.pop());
        return pair;
    }

    private long data(int bytes, long key) {
        long data = mutator.allocate(Layout.POINTER_FREE, bytes);
        mutator.store(data, 0, key);
        return data;
    }

    /** Sleator and Tarjan's top-down splaying. It has no safepoint, so addresses stay good in locals. */
    private long splay(long root, long key) {
        long header = frame.get(HEADER);
        long less = header;
        long greater = header;
        long node = root;
        while (key != mutator.load(node, KEY)) {
            int side = key < mutator.load(node, KEY) ? 0 : 1;
            long child = mutator.load(node, side);
            if (child != 0 && key != mutator.load(child, KEY) && (key < mutator.load(child, KEY) ? 0 : 1) == side) {
                mutator.store(node, side, mutator.load(child, 1 - side));
                mutator.store(child, 1 - side, node);
                node = child;
                child = mutator.load(node, side);
            }
            if (child == 0) {
                break;
            }
            mutator.store(side == 0 ? greater : less, side, node);
            greater = side == 0 ? node : greater;
            less = side == 0 ? less : node;
            node = child;
        }
        mutator.store(less, 1, mutator.load(node, 0));
        mutator.store(greater, 0, mutator.load(node, 1));
        mutator.store(node, 0, mutator.load(header, 1));
        mutator.store(node, 1, mutator.load(header, 0));
        return node;
    }
}
