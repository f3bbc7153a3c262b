package dev.rootset.store.query;

import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Spool;

/**
 * A stack of the containers that a walk is inside, each with its body and the index of the child that the walk has
 * reached. It stands in for recursion over the data, and it survives safepoints.
 */
final class Trail implements AutoCloseable {
    /** The index of a level whose children have not been reached yet. */
    static final long BEFORE_FIRST = -1;

    private static final long IS_MAP = 1;

    private final Spool bodies;

    // For each level, the index above one bit for the kind. Places beyond the depth are stale.
    private final LongArray places;

    Trail(Mutator m, Scratch scratch) {
        this.bodies = new Spool(m);
        this.places = new LongArray(scratch);
    }

    long depth() {
        return bodies.size();
    }

    /** Enters a container, and returns its level. */
    long push(Kind kind, long body) {
        long level = bodies.add(body);
        if (level == places.size()) {
            places.extend(1);
        }
        places.set(level, BEFORE_FIRST << 1 | (kind == Kind.MAP ? IS_MAP : 0));
        return level;
    }

    /** Leaves a level, and all those inside it. */
    void leave(long level) {
        bodies.truncate(level);
    }

    Kind kind(long level) {
        return (places.get(level) & IS_MAP) != 0 ? Kind.MAP : Kind.ARRAY;
    }

    long body(long level) {
        return bodies.get(level);
    }

    long index(long level) {
        return places.get(level) >> 1;
    }

    void moveTo(long level, long index) {
        places.set(level, index << 1 | (places.get(level) & IS_MAP));
    }

    @Override
    public void close() {
        bodies.close();
    }
}
