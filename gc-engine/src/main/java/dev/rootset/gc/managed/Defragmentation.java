package dev.rootset.gc.managed;

import dev.rootset.gc.Mutator;

/**
 * A set of sparse pages that nothing is allocated from. The heap's owner copies the objects on them, and stores each
 * copy's address where the original's was. The next full cycle after {@link #close} frees the pages that it has emptied.
 *
 * <p>The objects fit in the free cells of the pages that were not chosen, so copying them takes no new ones. No method is
 * a safepoint, and each needs the running mutator that began the defragmentation.
 */
public interface Defragmentation extends AutoCloseable {
    /** The size of the chosen pages. */
    long pageBytes();

    /** Whether a word is the address of an object on one of the chosen pages. */
    boolean isChosen(long word);

    /** Allocates an object with the same layout and contents, as {@link Mutator#allocateNow} would. */
    long copy(long object);

    /**
     * Points a key of the weak table at the copy of its object. The original must keep the copy alive from now on, since
     * a minor cycle takes the objects of old keys to be old.
     */
    void repoint(long key, long copy);

    @Override
    void close();
}
