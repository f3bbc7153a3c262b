package dev.rootset.gc.runtime;

/**
 * A plan's read and write barriers: what it does around a mutator's accesses, beyond marking cards. {@link Access}
 * turns it on. Every address has been checked to lie in the heap's reservation, and the mutator is running.
 */
public interface Barrier {
    Barrier NONE = new Barrier() {};

    /** Called before words or bytes of an object are read. */
    default void beforeRead(long object, long address, long bytes) {}

    /** What the mutator is to see of a word that it read at {@code address}, or copied from there. */
    default long loaded(long object, long address, long word) {
        return word;
    }

    /** What the mutator is to see of a word from a handle or the weak table. */
    default long loadedRoot(long word) {
        return word;
    }

    /**
     * Called before a mutator is given an object that it found through a weak reference, whatever is trapped. Returns
     * false if marking has ended with no pause since, so that the caller must ask again whether the object is
     * condemned.
     */
    default boolean revives(long object) {
        return true;
    }

    /** Called before words or bytes of an object are written. */
    default void beforeWrite(long object, long address, long bytes) {}

    default void afterWrite(long object, long address, long bytes) {}
}
