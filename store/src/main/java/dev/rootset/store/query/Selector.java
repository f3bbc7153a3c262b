package dev.rootset.store.query;

/** Chooses among the children of a map or an array. */
sealed interface Selector {
    /** A selector that chooses at most one child. */
    sealed interface Single extends Selector {}

    /** Chooses the member whose key is in a {@link Slot}. */
    record Name(int slot) implements Single {}

    /** Chooses an element, counting from the end if the index is negative. */
    record Index(long index) implements Single {}

    record Wildcard() implements Selector {}

    /** Chooses elements at even distances. A bound that the query omits lies beyond that end of any array. */
    record Slice(long start, long end, long step) implements Selector {
        /** A bound as an index into an array, or the place just outside it where the slice's direction ends. */
        long clamp(long bound, long size) {
            long index = bound < 0 ? size + bound : bound;
            return step < 0 ? Math.clamp(index, -1, size - 1) : Math.clamp(index, 0, size);
        }
    }

    record Filter(Logical condition) implements Selector {}
}
