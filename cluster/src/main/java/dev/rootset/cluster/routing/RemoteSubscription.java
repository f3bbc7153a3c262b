package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.WatchEvents;
import dev.rootset.cluster.wire.proto.HeapRequest;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A watch on another node, on a stream of its own. That node sends an event only when asked for one, so a slow watcher
 * skips there. Each end has a virtual thread while an event is awaited.
 */
final class RemoteSubscription implements Subscription {
    /** What each end keeps for an idle watch: a thread, a stream, and small buffers. */
    private static final int IDLE_BYTES = 20 << 10;

    /** What the sending end holds: one frame is being filled while gRPC holds the one before it. */
    private static final int SENDING_BYTES = 128 << 10;

    private final Peer peer;
    private final HeapRequest request;
    private final RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false);

    /** Only {@link #receiver} uses it while there is one. Otherwise it is guarded by this. */
    private @Nullable Pipe pipe;

    // Guarded by this.
    private @Nullable Thread receiver;
    private @Nullable RequestBudget lastEvent;
    private boolean brokenOff;
    private boolean closed;

    RemoteSubscription(Peer peer, HeapRequest request) {
        this.peer = peer;
        this.request = request;
    }

    /** Serves the other end of a remote watch. It closes the subscription, and returns, once the caller has left. */
    static void serve(Subscription events, Pipe pipe) throws IOException {
        RequestBudget budget = RequestBudget.current();
        try (events) {
            budget.holdForLongWait(IDLE_BYTES);
            do {
                CompletableFuture<WatchEvent> next = events.next();
                pipe.whenOver(() -> next.cancel(false));
                WatchEvent event = Outcomes.await(next);
                pipe.whenOver(() -> {});
                long bufferBytes = Math.min(WatchEvents.sizeBytes(event), SENDING_BYTES);
                budget.chargeHeap(bufferBytes);
                WatchEvents.write(event, pipe.out());
                pipe.out().flush();
                pipe.trim();
                budget.refundHeap(bufferBytes);
            } while (pipe.in().read() >= 0);
        } catch (CancellationException e) {
            throw new IOException("the caller left", e);
        }
    }

    @Override
    public synchronized CompletableFuture<WatchEvent> next() {
        assert receiver == null;
        freeLastEvent();
        if (brokenOff) {
            return CompletableFuture.failedFuture(
                    new StoreException(ErrorCode.UNAVAILABLE, "the watch on " + peer.name() + " has ended"));
        }
        CompletableFuture<WatchEvent> event = new CompletableFuture<>();
        receiver = Thread.ofVirtual().name("rootset-remote-watch").start(() -> receive(event));
        return event;
    }

    /** Makes the awaited event, or else the next, fail as unavailable. The last one can still be read. */
    synchronized void breakOff() {
        brokenOff = true;
        if (receiver != null) {
            receiver.interrupt();
        } else if (pipe != null) {
            pipe.close();
            pipe = null;
        }
    }

    synchronized boolean isBrokenOff() {
        return brokenOff;
    }

    @Override
    public synchronized void close() {
        closed = true;
        breakOff();
        freeLastEvent();
        budget.close();
    }

    private void receive(CompletableFuture<WatchEvent> awaited) {
        RequestBudget bytes = MemoryBudget.ofThisProcess().open(() -> false);
        WatchEvent event;
        try {
            event = askForEvent(bytes);
        } catch (IOException | RuntimeException e) {
            bytes.close();
            endReceiving(null);
            awaited.completeExceptionally(e instanceof IOException lost ? peer.lost(lost, false) : e);
            return;
        }
        if (endReceiving(bytes)) {
            awaited.complete(event);
        } else {
            awaited.cancel(false);
        }
    }

    private WatchEvent askForEvent(RequestBudget bytes) throws IOException {
        Pipe open = pipe;
        if (open == null) {
            budget.holdForLongWait(IDLE_BYTES + (long) request.getSerializedSize());
            open = peer.open();
            pipe = open;
            request.writeDelimitedTo(open.out());
        } else {
            open.out().write(1);
        }
        open.out().flush();
        open.trim();
        return WatchEvents.read(open.in(), bytes);
    }

    /**
     * Hands the pipe back, and returns whether anyone is left to read the event.
     *
     * @param bytes what the event is charged to, or null if none came
     */
    private synchronized boolean endReceiving(@Nullable RequestBudget bytes) {
        receiver = null;
        // The watcher's callback runs on this thread next, and an interrupt was not meant for it.
        var _ = Thread.interrupted();
        lastEvent = bytes;
        if (closed) {
            close();
        } else if (brokenOff || bytes == null) {
            breakOff();
        }
        return !closed;
    }

    private void freeLastEvent() {
        if (lastEvent != null) {
            lastEvent.close();
            lastEvent = null;
        }
    }
}
