package dev.rootset.client.backend;

import org.jspecify.annotations.Nullable;

/** The events of a watch, across any number of connections. */
public interface Events {
    /** Blocks until the next event, and returns null once the watch is closed. */
    @Nullable
    Event next();

    /** Any thread may call this. */
    void close();

    /** What an event's JSON is. */
    enum Kind {
        /** The whole answer. */
        VALUE,
        /** An array of the objects that changed or came into view, each at depth 0. */
        CHANGES,
        /** Nothing: the root or the path is missing for now. */
        ABSENT
    }

    /** One whole revision. */
    record Event(Kind kind, long revision, String json) {}
}
