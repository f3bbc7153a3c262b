package dev.rootset.store.read;

import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;

/**
 * The objects in a view and the references that each had when it was last looked at, so that an edit can be followed
 * without walking the view again.
 *
 * <p>Each object has a count of the references to it, and a <em>parent</em>: the one through which it came into view. The
 * parents form a tree. So losing any other reference changes nothing, and an object that loses its last one leaves. Only
 * an object that loses its parent and keeps another reference is in doubt, since that one may be part of a cycle.
 */
final class ViewGraph implements AutoCloseable {
    // The words of an object's entry.
    private static final int FIRST_EDGE = 0;
    private static final int EDGE_COUNT = 1;
    private static final int PARENT = 2;
    private static final int REFERENCES = 3;
    private static final int WORDS = 4;

    private static final int TOLERATED_WASTE = 4_096;

    /** The targets of weak references that were alive. */
    final LongSet livingTargets;

    private final Scratch scratch;
    // For each serial, the index of its entry plus one.
    private final LongMap places;
    private final LongArray entries;
    private final LongArray edges;
    private long wastedWords;

    /** A run of edges, which stays valid when its object gets others. */
    record Edges(long first, long count) {}

    ViewGraph(RequestBudget budget) {
        scratch = new Scratch(budget);
        places = new LongMap(scratch);
        entries = new LongArray(scratch);
        edges = new LongArray(scratch);
        livingTargets = new LongSet(scratch);
    }

    /** An edge is its target's serial, and a bit that says whether it is weak. */
    static long edge(long serial, boolean weak) {
        return serial << 1 | (weak ? 1 : 0);
    }

    static boolean isWeak(long edge) {
        return (edge & 1) != 0;
    }

    static long target(long edge) {
        return edge >>> 1;
    }

    boolean contains(long serial) {
        return places.get(serial) != 0;
    }

    /** Counts a reference, and returns whether its target came into view by it. The start's parent is 0. */
    boolean link(long from, long to) {
        boolean entered = !contains(to);
        if (entered) {
            places.put(to, entries.extend(WORDS) + 1);
            entries.set(at(to, PARENT), from);
        }
        entries.set(at(to, REFERENCES), entries.get(at(to, REFERENCES)) + 1);
        return entered;
    }

    /** Undoes a {@link #link}, and returns whether it was the last. */
    boolean unlink(long to) {
        entries.set(at(to, REFERENCES), entries.get(at(to, REFERENCES)) - 1);
        return entries.get(at(to, REFERENCES)) == 0;
    }

    long parentOf(long serial) {
        return entries.get(at(serial, PARENT));
    }

    void remove(long serial) {
        wastedWords += WORDS + edgesOf(serial).count();
        places.put(serial, 0);
    }

    Edges edgesOf(long serial) {
        return new Edges(entries.get(at(serial, FIRST_EDGE)), entries.get(at(serial, EDGE_COUNT)));
    }

    long edgeAt(Edges run, long index) {
        return edges.get(run.first() + index);
    }

    /** Replaces an object's edges, unless they are the same. Returns whether they differ. {@code step} runs often. */
    boolean setEdges(long serial, LongArray found, Runnable step) {
        Edges old = edgesOf(serial);
        boolean same = old.count() == found.size();
        for (long i = 0; same && i < found.size(); i++) {
            same = edgeAt(old, i) == found.get(i);
        }
        if (!same) {
            wastedWords += old.count();
            entries.set(at(serial, FIRST_EDGE), edges.size());
            entries.set(at(serial, EDGE_COUNT), found.size());
            for (long i = 0; i < found.size(); i++) {
                edges.add(found.get(i));
                step.run();
            }
        }
        return !same;
    }

    /** Whether most of its memory is of objects and edges that are no more. */
    boolean isWasteful() {
        return wastedWords > TOLERATED_WASTE + (entries.size() + edges.size()) / 2;
    }

    @Override
    public void close() {
        scratch.close();
    }

    private long at(long serial, int word) {
        return places.get(serial) - 1 + word;
    }
}
