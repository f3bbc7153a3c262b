package dev.rootset.gc;

/** Decides the fate of the weak table's condemned entries. */
@FunctionalInterface
public interface Reaper {
    /**
     * Called once by each cycle that condemned any entry: outside pauses, on a collector thread, never a caller's. It
     * may wait and may borrow a mutator with {@link Room#EXCEED}; the other mutators go on meanwhile.
     *
     * @return true to remove the entries and free the objects; false to call off the cycle, which frees nothing and
     *     leaves every entry usable (only where {@link Heap#canSpareCondemned()})
     */
    boolean reap(KeyRanges condemned);
}
