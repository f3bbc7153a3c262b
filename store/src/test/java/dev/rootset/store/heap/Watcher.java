package dev.rootset.store.heap;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.commit.Outcomes;
import java.util.concurrent.CompletableFuture;
import dev.rootset.store.Read;
import dev.rootset.store.request.Watch;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.Format;
import java.util.List;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Subscription;
import java.io.ByteArrayOutputStream;
import static java.nio.charset.StandardCharsets.UTF_8;
import static dev.rootset.store.heap.TestHeap.JSON;
import static dev.rootset.store.heap.TestHeap.target;

/** Takes a subscription's events one at a time, as text. */
final class Watcher implements AutoCloseable {
    private final Subscription events;
    private CompletableFuture<WatchEvent> next;

    /** An event whose bytes are copied. {@code data} is JSON, or the code of what is gone. */
    record Event(String kind, long revision, String etag, String data) {
        @Override
        public String toString() {
            return kind + " " + data.replace('"', '\'');
        }
    }

    Watcher(ServedHeap heap, Selection selection, boolean changes, String lastEtag) {
        events = heap.watch(new Watch(selection, JsonEncoding.INSTANCE, changes), lastEtag);
    }

    static Selection graph(String name, Format format) {
        return new Selection.Graph(Read.of(target(name), format));
    }

    /** Asks for the next event, unless it has already. */
    CompletableFuture<WatchEvent> ask() {
        if (next == null) {
            next = events.next();
        }
        return next;
    }

    Event take() {
        WatchEvent event = Outcomes.await(ask());
        next = null;
        return switch (event) {
            case WatchEvent.Value value -> new Event("value", event.revision(), value.head().etag(), joined(value.chunks()));
            case WatchEvent.Changes changes -> new Event("changes", event.revision(), changes.etag(), joined(changes.chunks()));
            case WatchEvent.Gone gone -> new Event("gone", event.revision(), null, gone.reason().code().code());
            case WatchEvent.Current current -> new Event("current", event.revision(), current.etag(), "");
        };
    }

    @Override
    public void close() {
        events.close();
    }

    private static String joined(List<byte[]> chunks) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        chunks.forEach(out::writeBytes);
        return out.toString(UTF_8);
    }
}
