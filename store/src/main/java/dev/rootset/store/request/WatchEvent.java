package dev.rootset.store.request;

import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import java.util.List;

/** What a {@link Subscription} gives. Its bytes are shared with other watchers, and nobody may change them. */
public sealed interface WatchEvent {
    /** The one revision that it shows. A collection advances none, so two events can have the same. */
    long revision();

    /** The whole answer. */
    record Value(Reading.Head head, Lifetime lifetime, List<byte[]> chunks) implements WatchEvent {
        @Override
        public long revision() {
            return head.revision();
        }
    }

    /**
     * The objects in view that changed or came into view since the event before, each at depth 0. They are encoded as a
     * table is: in JSON, as an array.
     */
    record Changes(long revision, String etag, List<byte[]> chunks) implements WatchEvent {}

    /** There is nothing to read. With {@code last}, there never will be again. */
    record Gone(long revision, StoreException reason, boolean last) implements WatchEvent {}

    /** Says that the ETag that the watcher already has is current. It comes only as the first event. */
    record Current(long revision, String etag) implements WatchEvent {}
}
