package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.common.primitives.Bytes;
import dev.rootset.service.heaps.Watchers;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.http.server.Response;
import dev.rootset.service.loop.Request;
import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/**
 * A watch as Server-Sent Events. After its first step it runs on the event loop, as callbacks. It asks for the next event
 * only when the last has reached the socket, which is how a slow client skips.
 */
final class EventStream {
    static final String TYPE = "text/event-stream";

    /** Proxies close a connection that has been silent for long. */
    private static final long COMMENT_SECONDS = 15;

    private static final byte[] COMMENT = ascii(":\n\n");
    private static final byte[] END_OF_DATA = ascii("}\n\n");

    private final Call call;
    private final Response response;
    private final ScheduledExecutorService loop;
    private final Subscription events;
    private final Watchers watchers;
    private final CompletableFuture<Boolean> over = new CompletableFuture<>();
    private boolean sending;

    EventStream(Call call, Subscription events, Watchers watchers) {
        this.call = call;
        this.response = call.exchange().response();
        this.loop = call.exchange().loop();
        this.events = events;
        this.watchers = watchers;
    }

    /** Starts the stream, as the last act of a step. */
    void start() {
        CompletableFuture<WatchEvent> first = events.next();
        call.request().waitFor(first, () -> begin(first));
    }

    /**
     * Begins the response, given the first event. What is wrong with the request itself gets a status, and so does an
     * object that is gone for good. That stops a browser from connecting again. What is wrong with the data just now is
     * an event.
     */
    private void begin(CompletableFuture<WatchEvent> first) {
        if (first.isCompletedExceptionally()) {
            StoreException refusal = Request.refusalFor(first.exceptionNow());
            if (ErrorStatus.of(refusal.code()).http() != HttpStatus.CONFLICT.value()) {
                throw refusal;
            }
        } else if (first.resultNow() instanceof WatchEvent.Gone gone && gone.last()) {
            throw gone.reason();
        }
        // The second header keeps nginx from holding events back.
        response.header(Header.CONTENT_TYPE, TYPE)
                .header("X-Accel-Buffering", "no")
                .length(Response.NO_LENGTH);
        if (!call.exchange().method().equals("HEAD")) {
            Future<?> comments = loop.scheduleAtFixedRate(this::comment, COMMENT_SECONDS, COMMENT_SECONDS, SECONDS);
            var _ = over.whenComplete((_, _) -> comments.cancel(false));
            whenItComes(first);
            call.request().waitFor(over, over::join);
        }
    }

    private void whenItComes(CompletableFuture<WatchEvent> next) {
        var _ = next.whenCompleteAsync(
                (event, failure) -> {
                    try {
                        send(event, failure);
                    } catch (RuntimeException e) {
                        over.completeExceptionally(e);
                    }
                },
                loop);
    }

    private void send(WatchEvent event, @Nullable Throwable failure) {
        if (over.isDone()) {
            return;
        }
        sending = true;
        if (failure != null) {
            sendError(Request.refusalFor(failure));
            return;
        }
        switch (event) {
            case WatchEvent.Value value ->
                sendParts(start("value", value.head().etag(), event, "value"), value.chunks(), 0);
            case WatchEvent.Changes changes ->
                sendParts(start("changes", changes.etag(), event, "objects"), changes.chunks(), 0);
            case WatchEvent.Current _ -> response.push(COMMENT, this::sent);
            case WatchEvent.Gone gone -> {
                // Its empty id makes a browser forget the last ETag, which a query's answer could come back to.
                byte[] code = ascii('"' + gone.reason().code().code() + '"');
                response.push(
                        Bytes.concat(start("gone", "", event, "code"), code, END_OF_DATA),
                        gone.last() ? this::end : this::sent);
            }
        }
    }

    /** Sends an event's data, a chunk at a time. JSON from the store has no line break, so it is one line of data. */
    private void sendParts(byte[] before, List<byte[]> chunks, int index) {
        boolean last = index == chunks.size() - 1;
        byte[] part = Bytes.concat(before, chunks.get(index), last ? END_OF_DATA : new byte[0]);
        response.push(
                part,
                last
                        ? this::sent
                        : () -> loop.execute(() -> {
                            if (!over.isDone()) {
                                sendParts(new byte[0], chunks, index + 1);
                            }
                        }));
    }

    /** Sends a refusal as an event. A server that is stopping only ends the stream, and the client connects again. */
    private void sendError(StoreException refusal) {
        boolean stopping = refusal.code() == ErrorCode.UNAVAILABLE && watchers.isDraining();
        response.push(
                stopping ? COMMENT : Bytes.concat(ascii("event: error\ndata: "), Problems.json(refusal), ascii("\n\n")),
                this::end);
    }

    private void sent() {
        sending = false;
        if (!over.isDone()) {
            whenItComes(events.next());
        }
    }

    private void end() {
        over.complete(true);
    }

    private void comment() {
        if (!sending && !over.isDone()) {
            response.push(COMMENT, () -> {});
        }
    }

    private static byte[] start(String name, String id, WatchEvent event, String field) {
        return ascii(
                "event: " + name + "\nid: " + id + "\ndata: {\"revision\":" + event.revision() + ",\"" + field + "\":");
    }

    private static byte[] ascii(String text) {
        return text.getBytes(US_ASCII);
    }
}
