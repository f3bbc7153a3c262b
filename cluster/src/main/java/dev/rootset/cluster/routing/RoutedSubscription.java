package dev.rootset.cluster.routing;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.settings.HeapRules;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A watch that outlasts the replica that serves it. When that one becomes unavailable, the watch resumes on another with
 * the last ETag that it delivered, and leaves out a first event that says nothing new. Revisions never fall, because
 * each replica's first event is current. This class is all callbacks, and calls nothing under its lock.
 */
final class RoutedSubscription implements Subscription {
    /** Delays the next try of a watch that a replica has refused from the start. */
    private static final Executor AFTER_PAUSE = CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS);

    /** A replica of a group, which begins the watch for a watcher that has the given ETags. */
    record Source(UUID group, Function<@Nullable String, Subscription> open) {}

    private final String heap;
    private final Duration patience;
    private final Supplier<CompletableFuture<Source>> sources;

    // These belong to the one chain of callbacks that is getting the awaited event.
    private @Nullable String etags;
    private @Nullable ErrorCode goneWith;
    /** The group that the events are from, or null before the first. */
    private @Nullable UUID group;
    /** When the watch was first refused since its last event, or null. */
    private @Nullable Long refusedNanos;

    // Guarded by this.
    private @Nullable Subscription events;
    private @Nullable CompletableFuture<WatchEvent> awaited;
    private boolean closed;

    /**
     * @param patience for how long replicas may refuse the watch before it ends
     * @param sources finds a replica without blocking. If that fails, the watch ends
     */
    RoutedSubscription(
            String heap, @Nullable String lastEtag, Duration patience, Supplier<CompletableFuture<Source>> sources) {
        this.heap = heap;
        this.etags = lastEtag;
        this.patience = patience;
        this.sources = sources;
    }

    @Override
    public CompletableFuture<WatchEvent> next() {
        CompletableFuture<WatchEvent> event = new CompletableFuture<>();
        Subscription current;
        synchronized (this) {
            if (closed) {
                event.cancel(false);
                return event;
            }
            // After a cancellation, the event that was asked for is still to come.
            boolean asked = awaited != null;
            awaited = event;
            if (asked) {
                return event;
            }
            current = events;
        }
        if (current == null) {
            connect();
        } else {
            pull(current);
        }
        return event;
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        replaceEvents(null);
        settle(event -> event.cancel(false));
    }

    private void connect() {
        var _ = sources.get().thenAccept(this::open).exceptionally(failure -> {
            end(failure);
            return null;
        });
    }

    private void open(Source source) {
        if (group != null && !group.equals(source.group())) {
            // The heap was dropped, and another has its name.
            throw HeapRules.noSuchHeap(heap);
        }
        Subscription opened;
        try {
            opened = source.open().apply(etags);
        } catch (StoreException refusal) {
            onFailure(refusal);
            return;
        }
        if (replaceEvents(opened)) {
            await(opened, first -> {
                boolean known = group != null && isKnown(first);
                group = source.group();
                if (known) {
                    pull(opened);
                } else {
                    deliver(first);
                }
            });
        }
    }

    private void pull(Subscription source) {
        await(source, this::deliver);
    }

    private void await(Subscription source, Consumer<WatchEvent> then) {
        var _ = source.next().whenComplete((event, failure) -> {
            if (failure == null) {
                refusedNanos = null;
                then.accept(event);
            } else {
                onFailure(failure);
            }
        });
    }

    /** Whether the first event of a resumption tells the watcher what it knows. */
    private boolean isKnown(WatchEvent first) {
        return first instanceof WatchEvent.Current
                || (first instanceof WatchEvent.Gone gone
                        && !gone.last()
                        && gone.reason().code() == goneWith);
    }

    private void deliver(WatchEvent event) {
        goneWith = event instanceof WatchEvent.Gone gone ? gone.reason().code() : null;
        etags = switch (event) {
            case WatchEvent.Value value -> value.head().etag();
            case WatchEvent.Changes changes -> changes.etag();
            case WatchEvent.Current current -> current.etag();
            case WatchEvent.Gone _ -> null;
        };
        settle(future -> future.complete(event));
    }

    private void onFailure(Throwable failure) {
        if (!replaceEvents(null)) {
            return;
        }
        Long sinceNanos = refusedNanos;
        if (!Refusals.isForNow(failure)
                || (sinceNanos != null && System.nanoTime() - sinceNanos > patience.toNanos())) {
            end(failure);
        } else if (sinceNanos == null) {
            refusedNanos = System.nanoTime();
            connect();
        } else {
            AFTER_PAUSE.execute(this::connect);
        }
    }

    private void end(Throwable failure) {
        StoreException refusal = Refusals.in(failure);
        settle(event -> event.completeExceptionally(refusal == null ? failure : refusal));
    }

    private void settle(Consumer<CompletableFuture<WatchEvent>> outcome) {
        CompletableFuture<WatchEvent> event;
        synchronized (this) {
            event = awaited;
            awaited = null;
        }
        if (event != null) {
            outcome.accept(event);
        }
    }

    /** Closes the subscription that it had. If this is closed, it closes the new one instead and returns false. */
    private boolean replaceEvents(@Nullable Subscription next) {
        boolean open;
        Subscription unwanted;
        synchronized (this) {
            open = !closed;
            unwanted = open || next == null ? events : next;
            events = open ? next : null;
        }
        if (unwanted != null) {
            unwanted.close();
        }
        return open;
    }
}
