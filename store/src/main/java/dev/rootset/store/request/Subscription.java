package dev.rootset.store.request;

import dev.rootset.store.StoreException;
import java.util.concurrent.CompletableFuture;

/** One watcher's view of a watch. It asks for one event at a time, so one that is slow skips to the latest. */
public interface Subscription extends AutoCloseable {
    /**
     * Asks for the next event, once the last has come. That one's bytes may not be read after this call. It never
     * blocks, and the future may complete on any thread, which must not be kept waiting. Cancelling it gives up the
     * event.
     *
     * <p>The future fails with a {@link StoreException} when the watch is over: because the read is refused, or with
     * {@code unavailable} because this node can no longer follow the heap.
     */
    CompletableFuture<WatchEvent> next();

    /** Ends the watch, and frees the last event. Any thread may call it, more than once. */
    @Override
    void close();
}
