package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.graph.ProtobufEncoding.StreamedProtobuf;
import dev.rootset.service.heaps.Watchers;
import dev.rootset.service.loop.Request.Step;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Store;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WatchRequest;
import dev.rootset.v1.WatchResponse;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/**
 * The gRPC methods for watches. A watcher waits in turn for an event and for its client to take each message of it, and
 * holds no thread in either wait. It asks for the next event only when the last has left, which is how a slow client
 * skips to the latest.
 */
final class WatchMethods {
    private final Store store;
    private final Watchers watchers;

    WatchMethods(Store store, Watchers watchers) {
        this.store = store;
        this.watchers = watchers;
    }

    void bindTo(Methods methods) {
        methods.quick().bind(RootsetGrpc.getWatchMethod(), READ, WatchRequest::getHeap, this::watch);
    }

    private void watch(WatchRequest request, Call<WatchRequest, WatchResponse> call) {
        ServedHeap heap = (ServedHeap) store.heap(request.getHeap());
        Selection selection = Selections.of(request);
        boolean table = selection instanceof Selection.Graph(Read read) && read.format() == Format.TABLE;
        // A watch of JSON is equal to HTTP's, so that the two share their answers.
        Watch watch =
                new Watch(selection, table ? StreamedProtobuf.INSTANCE : JsonEncoding.INSTANCE, request.getChanges());
        Subscription events = watchers.open(call, heap, watch, Fields.optional(request.getLastEtag()));
        new EventStream(call, events, table).awaitEvent(true);
    }

    /** The steps of one watcher. Each sends one message at most, and only as its last act, so it can be run again. */
    private record EventStream(Call<?, WatchResponse> call, Subscription events, boolean table) {
        void awaitEvent(boolean first) {
            CompletableFuture<WatchEvent> next = events.next();
            call.waitFor(next, () -> begin(Outcomes.await(next), first));
        }

        private void begin(WatchEvent event, boolean first) throws IOException {
            Step afterwards = () -> awaitEvent(false);
            if (event instanceof WatchEvent.Gone gone && gone.last()) {
                if (first) {
                    throw gone.reason();
                }
                afterwards = () -> {};
            }
            send(EventMessages.of(event, table), afterwards);
        }

        private void send(EventMessages messages, Step afterwards) throws IOException {
            EventMessages.Part part = messages.first(call::tryReserveAnswer);
            EventMessages rest = part.rest();
            call.sendAndWait(part.message(), rest == null ? afterwards : () -> send(rest, afterwards));
        }
    }
}
