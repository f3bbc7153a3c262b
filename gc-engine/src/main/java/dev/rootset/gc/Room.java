package dev.rootset.gc;

/** What a mutator does at a safepoint when the heap is at its limit. */
public enum Room {
    /** Waits for a full collection, and throws {@link HeapFullException} if that leaves no room. */
    REFUSE,
    /** Waits for a collection where one could help, then goes past the limit. */
    COLLECT_THEN_EXCEED,
    /** Goes past the limit. It starts cycles and obeys pauses, but never waits for a cycle or the {@link Reaper}. */
    EXCEED
}
