package dev.rootset.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.Events;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A subscription, as events that a thread waits for. */
final class StoreEvents implements Events {
    private final Subscription subscription;
    private volatile @Nullable Future<WatchEvent> awaited;
    private volatile boolean closed;

    StoreEvents(Subscription subscription) {
        this.subscription = subscription;
    }

    @Override
    public @Nullable Event next() {
        if (closed) {
            return null;
        }
        // After an interrupt, the event that was asked for is still to come.
        Future<WatchEvent> next = Objects.requireNonNullElseGet(awaited, subscription::next);
        awaited = next;
        try {
            WatchEvent event = closed ? null : next.get();
            awaited = null;
            return event == null ? null : translate(event);
        } catch (InterruptedException e) {
            throw Backoff.interrupted();
        } catch (CancellationException | ExecutionException e) {
            if (closed) {
                return null;
            }
            close();
            throw e.getCause() instanceof StoreException refusal
                    ? Translation.of(refusal)
                    : new IllegalStateException(e);
        }
    }

    /** Closing frees the event's bytes, so it waits for this. */
    private synchronized @Nullable Event translate(WatchEvent event) {
        if (closed) {
            return null;
        }
        return switch (event) {
            case WatchEvent.Value value -> new Event(Kind.VALUE, event.revision(), text(value.chunks()));
            case WatchEvent.Changes changes -> new Event(Kind.CHANGES, event.revision(), text(changes.chunks()));
            case WatchEvent.Gone gone
            when gone.last() -> {
                close();
                throw Translation.of(gone.reason());
            }
            case WatchEvent.Gone _ -> new Event(Kind.ABSENT, event.revision(), "");
            case WatchEvent.Current _ ->
                throw new IllegalStateException("the watch gave no ETag that could be current");
        };
    }

    private static String text(List<byte[]> chunks) {
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        chunks.forEach(json::writeBytes);
        return json.toString(UTF_8);
    }

    @Override
    public synchronized void close() {
        closed = true;
        subscription.close();
        Optional.ofNullable(awaited).ifPresent(next -> next.cancel(false));
    }
}
