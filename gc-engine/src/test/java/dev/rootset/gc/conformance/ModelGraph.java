package dev.rootset.gc.conformance;

import static dev.rootset.gc.conformance.Heaps.immediate;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A graph in a heap, the same graph in Java objects, and random edits made to both.
 *
 * <p>Editors share the graph and take turns by a lock, but allocate, poll and park outside it. Each node holds its
 * weak key in word 0, and its edges after that; a leaf holds bytes that follow from its key.
 */
public final class ModelGraph {
    private static final int SHARED_ROOTS = 32;
    private static final int OWN_ROOTS = 6;
    private static final int RECENT_NODES = 512;
    // Word 0 is no pointer, and the three after it are.
    private static final Layout QUAD = Layout.typed(0b1110, 4);

    private static final class Node {
        final Node[] edges;
        final int leafBytes;
        long key;

        Node(int edges, int leafBytes) {
            this.edges = new Node[edges];
            this.leafBytes = leafBytes;
        }
    }

    private record Place(Node node, long address) {}

    private final Heap heap;
    private final WeakTable weak;
    private final Handle sharedHandle;
    private final Node shared = new Node(SHARED_ROOTS, 0);
    private final ReentrantLock turn = new ReentrantLock();
    private final List<Editor> editors = Collections.synchronizedList(new ArrayList<>());
    private final Node[] recent = new Node[RECENT_NODES];
    private long lastKey;

    public ModelGraph(Heap heap) {
        this.heap = heap;
        weak = heap.weakTable();
        sharedHandle = heap.newHandle();
        try (Mutator mutator = heap.mutator()) {
            long table = mutator.allocate(Layout.REFERENCES, (SHARED_ROOTS + 1L) * Long.BYTES);
            name(mutator, shared, table);
            sharedHandle.set(mutator, table);
        }
    }

    /** Makes so many edits on the calling thread, and leaves its mutator parked with its roots. */
    public void edit(long seed, int edits) {
        Editor editor = new Editor(seed);
        editors.add(editor);
        try {
            for (int edit = 0; edit < edits; edit++) {
                editor.step();
            }
        } finally {
            editor.mutator.park();
        }
    }

    /** Compares all that is reachable with the model, while nobody edits, and returns its keys. */
    public Set<Long> check() {
        try (Mutator mutator = heap.mutator()) {
            Deque<Place> pending = new ArrayDeque<>();
            pending.add(new Place(shared, sharedHandle.get(mutator)));
            for (Editor editor : editors) {
                // A frame may be read only while its own mutator runs, and a pause can come between two unparks.
                for (Node node : editor.own) {
                    if (node != null) {
                        pending.add(new Place(node, weak.get(mutator, node.key)));
                    }
                }
            }
            Map<Long, Long> seen = new HashMap<>();
            for (Place place; (place = pending.poll()) != null; ) {
                if (seen.putIfAbsent(place.node.key, place.address) == null) {
                    checkNode(mutator, place);
                    for (int edge = 0; edge < place.node.edges.length; edge++) {
                        Place next = follow(mutator, place, edge);
                        if (next != null) {
                            pending.add(next);
                        }
                    }
                }
                expect(seen.get(place.node.key) == place.address, "has two addresses", place.node);
            }
            return seen.keySet();
        }
    }

    public void dropEverything() {
        editors.forEach(editor -> editor.mutator.close());
        editors.clear();
        sharedHandle.close();
    }

    private void name(Mutator mutator, Node node, long address) {
        node.key = ++lastKey;
        mutator.store(address, 0, immediate(node.key));
        if (node.leafBytes > 0) {
            mutator.writeBytes(address, Long.BYTES, bytesOf(node), 0, node.leafBytes);
        }
        weak.put(mutator, node.key, address);
        recent[(int) (node.key % RECENT_NODES)] = node;
    }

    private void checkNode(Mutator mutator, Place place) {
        Node node = place.node;
        expect(weak.get(mutator, node.key) == place.address, "is not where the weak table says", node);
        expect(mutator.load(place.address, 0) == immediate(node.key), "has lost its key", node);
        if (node.leafBytes > 0) {
            byte[] bytes = new byte[node.leafBytes];
            mutator.readBytes(place.address, Long.BYTES, bytes, 0, bytes.length);
            expect(Arrays.equals(bytes, bytesOf(node)), "has other bytes", node);
        }
    }

    private static Place follow(Mutator mutator, Place from, int edge) {
        long address = mutator.load(from.address, edge + 1);
        Node node = from.node.edges[edge];
        expect((node == null) == (address == 0), "has another edge " + edge, from.node);
        return node == null ? null : new Place(node, address);
    }

    private static byte[] bytesOf(Node leaf) {
        byte[] bytes = new byte[leaf.leafBytes];
        new SplittableRandom(leaf.key).nextBytes(bytes);
        return bytes;
    }

    private static void expect(boolean holds, String fault, Node node) {
        if (!holds) {
            throw new AssertionError("node " + node.key + " " + fault);
        }
    }

    private final class Editor {
        private final SplittableRandom random;
        private final Mutator mutator = heap.mutator();
        private final Frame frame = mutator.frame();
        private final Node[] own = new Node[OWN_ROOTS];

        Editor(long seed) {
            random = new SplittableRandom(seed);
            for (int slot = 0; slot < OWN_ROOTS; slot++) {
                frame.push(0);
            }
        }

        void step() {
            int choice = random.nextInt(100);
            if (choice < 40) {
                add();
            } else if (choice < 98) {
                inTurn(() -> rearrange(choice));
                mutator.poll();
            } else {
                mutator.park();
                mutator.unpark();
            }
        }

        private void add() {
            int shape = random.nextInt(1000);
            Node node = shape < 2
                    ? new Node(shape * random.nextInt(9000, 12_000), (1 - shape) * random.nextInt(60_000, 90_000))
                    : shape < 200
                            ? new Node(0, random.nextInt(1, shape < 20 ? 5000 : 200))
                            : new Node(shape < 500 ? 3 : random.nextInt(1, shape < 950 ? 8 : 400), 0);
            Layout layout =
                    node.leafBytes > 0 ? Layout.POINTER_FREE : node.edges.length == 3 ? QUAD : Layout.REFERENCES;
            long bytes = (node.edges.length + 1L) * Long.BYTES + node.leafBytes;
            long address = random.nextBoolean() ? mutator.allocate(layout, bytes) : mutator.allocateNow(layout, bytes);
            inTurn(() -> {
                expect(mutator.load(address, (bytes - 1) / Long.BYTES) == 0, "was not zeroed", node);
                name(mutator, node, address);
                Place place = new Place(node, address);
                Place parent = wander();
                if (parent != null && parent.node.edges.length > 0) {
                    int edge = edgeOf(parent);
                    // Splicing it in lets the graph grow deep.
                    link(place, edgeOf(place), follow(mutator, parent, edge));
                    link(parent, edge, place);
                } else {
                    hold(place);
                }
            });
        }

        private void rearrange(int choice) {
            Place from = wander();
            Place to = wander();
            if (choice < 50) {
                hold(to);
            } else if (choice < 56) {
                revive();
            } else if (from == null || from.node.edges.length == 0) {
                hold(null);
            } else if (choice < 70) {
                // Behind the marker's back: the only pointer left may be the one in the frame.
                int edge = edgeOf(from);
                hold(follow(mutator, from, edge));
                link(from, edge, null);
            } else if (choice < 76 && to != null && to.address != from.address) {
                int words = Math.min(3, Math.min(from.node.edges.length, to.node.edges.length));
                mutator.copyWords(to.address, 1, from.address, 1, words);
                System.arraycopy(to.node.edges, 0, from.node.edges, 0, words);
            } else {
                link(from, edgeOf(from), to);
            }
        }

        /** A node that may be unreachable comes back whole, or not at all. */
        private void revive() {
            Node node = recent[random.nextInt(RECENT_NODES)];
            long address = node == null ? WeakTable.ABSENT : weak.get(mutator, node.key);
            if (address != WeakTable.ABSENT && address != WeakTable.CONDEMNED) {
                hold(new Place(node, address));
            }
        }

        private Place wander() {
            int slot = random.nextInt(2 * OWN_ROOTS);
            Place place = slot >= OWN_ROOTS
                    ? new Place(shared, sharedHandle.get(mutator))
                    : own[slot] == null ? null : new Place(own[slot], frame.get(slot));
            for (int hops = random.nextInt(12); place != null && hops > 0 && place.node.edges.length > 0; hops--) {
                Place next = follow(mutator, place, edgeOf(place));
                place = next == null ? place : next;
            }
            if (place != null) {
                checkNode(mutator, place);
            }
            return place;
        }

        /** In a wide node, one of a few edges spread over its length, so that walks meet them again. */
        private int edgeOf(Place place) {
            int edges = place.node.edges.length;
            return edges <= SHARED_ROOTS ? random.nextInt(Math.max(1, edges)) : random.nextInt(4) * (edges - 1) / 3;
        }

        private void link(Place from, int edge, Place to) {
            if (edge < from.node.edges.length) {
                from.node.edges[edge] = to == null ? null : to.node;
                mutator.store(from.address, edge + 1, to == null ? 0 : to.address);
            }
        }

        private void hold(Place place) {
            int slot = random.nextInt(OWN_ROOTS);
            own[slot] = place == null ? null : place.node;
            frame.set(slot, place == null ? 0 : place.address);
        }

        private void inTurn(Runnable edit) {
            turn.lock();
            try {
                edit.run();
            } finally {
                turn.unlock();
            }
        }
    }
}
