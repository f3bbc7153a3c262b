package dev.rootset.service.http;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A long poll of a read: it waits for the answer to differ from {@code If-None-Match}, or without that to exist. */
final class WatchPoll {
    private final Call call;
    private final Selection selection;
    private final Subscription events;
    private final long deadlineNanos;

    /** The latest event, which is the answer if no other comes in time. */
    private @Nullable WatchEvent latest;

    WatchPoll(Call call, Selection selection, Subscription events, long deadlineNanos) {
        this.call = call;
        this.selection = selection;
        this.events = events;
        this.deadlineNanos = deadlineNanos;
    }

    /** Waits for the next event, as the last act of a step. */
    void awaitNext() {
        CompletableFuture<WatchEvent> next = events.next();
        WatchEvent before = latest;
        if (before != null) {
            var _ = next.completeOnTimeout(before, deadlineNanos - System.nanoTime(), NANOSECONDS);
        }
        call.request().waitFor(next, () -> take(next, before));
    }

    private void take(CompletableFuture<WatchEvent> next, @Nullable WatchEvent before) throws IOException {
        WatchEvent event;
        try {
            event = Outcomes.await(next);
        } catch (StoreException refusal) {
            if (refusal.code() != ErrorCode.UNAVAILABLE) {
                throw refusal;
            }
            // The server is stopping, or the heap is dropped or out of reach. A plain read knows which.
            call.reply().read(selection);
            return;
        }
        String tags = call.condition().ifNoneMatch();
        switch (event) {
            case WatchEvent.Value value
            when tags != null && Reply.names(tags, value.head().etag()) ->
                waitOn(new WatchEvent.Current(value.revision(), value.head().etag()));
            case WatchEvent.Value value -> call.reply().send(selection, new Answer(new Sent(value), value.lifetime()));
            case WatchEvent.Gone gone when tags != null || gone.last() || gone.equals(before) -> throw gone.reason();
            case WatchEvent.Current current
            when current.equals(before) -> call.reply().notModified(current.revision(), current.etag());
            default -> waitOn(event);
        }
    }

    private void waitOn(WatchEvent event) {
        latest = event;
        awaitNext();
    }

    /** An event as a reading. The subscription frees its bytes. */
    private record Sent(WatchEvent.Value value) implements Reading {
        @Override
        public Head head() {
            return value.head();
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            for (byte[] chunk : value.chunks()) {
                out.write(chunk);
            }
        }

        @Override
        public void close() {}
    }
}
