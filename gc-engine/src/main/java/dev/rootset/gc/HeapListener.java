package dev.rootset.gc;

/** Hears what the collector does. Called outside pauses, from any thread; must be quick and not use the heap. */
public interface HeapListener {
    /** The world was stopped, from the stop request to the release. {@code phase} is one of a few constants. */
    default void paused(String phase, long nanos) {}

    /** A mutator waited for memory or did the collector's work. */
    default void stalled(long nanos) {}

    /** The same with its cause. The engine calls this one, which unless overridden calls the other. */
    default void stalled(StallCause cause, long nanos) {
        stalled(nanos);
    }

    /** A cycle has ended. */
    default void collected(CycleReport report) {}
}
