package dev.rootset.gc;

/**
 * Receives the collector's events. Its methods are called outside pauses, from any thread; they must be quick and must
 * not use the heap.
 */
public interface HeapListener {
    /** The world was stopped, from the stop request to the release. {@code phase} is one of a few constants. */
    default void paused(String phase, long nanos) {}

    /** A mutator waited for memory or did the collector's work. */
    default void stalled(long nanos) {}

    /**
     * Like {@link #stalled(long)}, with the stall's cause. The engine calls this method, which unless overridden calls
     * the other.
     */
    default void stalled(StallCause cause, long nanos) {
        stalled(nanos);
    }

    /** A cycle has ended. */
    default void collected(CycleReport report) {}
}
