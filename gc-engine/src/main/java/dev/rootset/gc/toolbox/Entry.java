package dev.rootset.gc.toolbox;

import org.jspecify.annotations.Nullable;

/** What the toolbox knows of one object. Guarded by the {@link Registry}'s lock. */
final class Entry {
    /** An allocation's call site, the size asked for, and the offsets between which its guard lies, if it has one. */
    record Origin(StackTraceElement site, long bytes, long guardFrom, long guardTo) {}

    final long object;

    @Nullable
    Origin origin;

    boolean freed;

    @Nullable
    Link link;

    @Nullable
    Finalizer finalizer;

    Finalizer.Order order = Finalizer.Order.ORDERED;

    /** Whether the object was found unreachable since it was given its finalizer. */
    boolean due;

    Entry(long object) {
        this.object = object;
    }

    boolean isBlank() {
        return origin == null && !freed && link == null && finalizer == null;
    }
}
