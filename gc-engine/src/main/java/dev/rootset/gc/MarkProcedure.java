package dev.rootset.gc;

import java.util.function.LongConsumer;

/**
 * Finds the pointers in an object that no bitmap can describe: a tagged union, a vector with unused capacity, compressed
 * or disguised addresses. See {@link Layout#marked}.
 *
 * <p>It runs on any of the collector's or the mutators' threads, beside mutators that may be writing the object, and on
 * objects that are still all zeros. It may therefore see words that were never there together, and must only stay within
 * the object: after any {@link Mutator#store}, it is called again. It must not block or use the heap. If it throws, the
 * heap fails.
 */
@FunctionalInterface
public interface MarkProcedure {
    /** An object's words. It is valid only during the call. */
    interface Words {
        /** The object's size in words, which may have been rounded up with zeros. */
        long count();

        /** Word {@code index}, which must be below {@link #count}. */
        long get(long index);
    }

    /** Shows {@code pointers} each address that the object keeps alive. One that leads to no object is ignored. */
    void mark(Words object, LongConsumer pointers);
}
