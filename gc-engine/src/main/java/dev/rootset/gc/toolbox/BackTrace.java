package dev.rootset.gc.toolbox;

import java.util.List;
import java.util.Optional;

/**
 * Why an object is alive.
 *
 * @param holders the object that points at it, then the one that points at that, and so on
 * @param root what holds the last of them, or the object itself if there are none
 */
public record BackTrace(List<Holder> holders, Root root) {
    /** The kinds of root. */
    public enum Root {
        FRAME,
        HANDLE,
        ROOT_RANGE,
        /** The object at the end of the path is uncollectable. */
        UNCOLLECTABLE,
        /** An entry of the weak table, below the limit that is held. */
        HELD_KEY,
        /** The object at the end of the path is waiting for its finalizer. */
        FINALIZER
    }

    /**
     * An object on the path.
     *
     * @param object its address
     * @param index which of its words holds the pointer
     * @param site where it was allocated, if that was recorded
     */
    public record Holder(long object, long index, Optional<StackTraceElement> site) {}

    public BackTrace {
        holders = List.copyOf(holders);
    }
}
