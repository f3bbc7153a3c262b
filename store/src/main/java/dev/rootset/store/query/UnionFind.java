package dev.rootset.store.query;

import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;

/** Disjoint sets of positive numbers, each at first in a set of its own. Union by rank keeps every path short. */
final class UnionFind {
    // A member's parent, or for the root of a set its rank, negated.
    private final LongMap parents;

    UnionFind(Scratch scratch) {
        this.parents = new LongMap(scratch);
    }

    /** Unites the sets of two numbers, and returns whether they were apart. */
    boolean join(long a, long b) {
        long rootA = root(a);
        long rootB = root(b);
        if (rootA == rootB) {
            return false;
        }
        long rankA = -parents.get(rootA);
        long rankB = -parents.get(rootB);
        if (rankA < rankB) {
            parents.put(rootA, rootB);
        } else {
            parents.put(rootB, rootA);
            parents.put(rootA, -Math.max(rankA, rankB + 1));
        }
        return true;
    }

    private long root(long member) {
        long root = member;
        for (long parent = parents.get(root); parent > 0; parent = parents.get(root)) {
            root = parent;
        }
        return root;
    }
}
