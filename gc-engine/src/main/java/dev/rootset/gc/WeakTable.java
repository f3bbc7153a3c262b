package dev.rootset.gc;

/**
 * Maps keys to objects without keeping them alive. It lives outside the Java heap, takes memory in proportion to the
 * entries present, and adds nothing to the pauses of a concurrent collector.
 *
 * <p>The end of marking is one atomic point. An object that {@link #get} returned before it, and that the caller kept,
 * survives with all that it reaches. Every other unreachable entry is then <em>condemned</em> until the {@link Reaper}
 * has answered.
 *
 * <p>Any number of threads may read while one calls {@link #put} and {@link #remove}. No method is a safepoint.
 */
public interface WeakTable {
    /** The key has no entry. */
    long ABSENT = 0;

    /** The entry's object is condemned, and the reaper has not yet answered. */
    long CONDEMNED = -1;

    /** From {@link #peek}: the entry is there and not condemned. */
    long PRESENT = 1;

    /** Adds an entry for the start of an object. Keys are below 2^48, and each is positive and greater than all before it. */
    void put(Mutator mutator, long key, long object);

    /** The object's address, or {@link #ABSENT} or {@link #CONDEMNED}. */
    long get(Mutator mutator, long key);

    /** {@link #PRESENT}, {@link #ABSENT} or {@link #CONDEMNED}, without prolonging the object's life. */
    long peek(Mutator mutator, long key);

    /** The least key at or above {@code from} that has an entry, or -1. */
    long nextKey(Mutator mutator, long from);

    /** Removes the entries in {@code [from, to)}, if there are any. */
    void remove(Mutator mutator, long from, long to);

    /**
     * Makes the keys below {@code limit} strong roots, in place of the limit set before (at first 0). When the limit
     * rises, this returns only once no such key is condemned or can be, so the caller's mutator must be parked.
     */
    void holdBelow(long limit);

    /** Sets the reaper, which is told of condemned keys. Without one they are simply removed. */
    void setReaper(Reaper reaper);
}
