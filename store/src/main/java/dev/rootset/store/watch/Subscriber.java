package dev.rootset.store.watch;

import dev.rootset.store.StoreException;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.WatchEvent;
import dev.rootset.store.scratch.Chunks;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One watcher of a {@link SharedWatch}. The watches' lock guards it, and what must not run under that goes to {@code later}. */
final class Subscriber implements Subscription {
    /** A watcher that is further behind than this gets a whole value in place of the changes that it has missed. */
    private static final int MAX_QUEUED_CHANGES = 256;

    private static final long MAX_QUEUED_BYTES = 1 << 20;

    private final SharedWatch watch;
    private final ArrayDeque<Queued> queue = new ArrayDeque<>(1);
    private long queuedBytes;
    private @Nullable String lastEtag;
    private boolean needsWhole = true;
    private @Nullable CompletableFuture<WatchEvent> waiter;
    private @Nullable SharedMemory held;

    private record Queued(WatchEvent event, SharedMemory memory) {}

    Subscriber(SharedWatch watch, @Nullable String lastEtag) {
        this.watch = watch;
        this.lastEtag = lastEtag;
    }

    @Override
    public CompletableFuture<WatchEvent> next() {
        return watch.next(this);
    }

    @Override
    public void close() {
        watch.leave(this);
    }

    boolean isWaiting() {
        return waiter != null;
    }

    /** Whether it has nothing that an update could build on. */
    boolean needsWhole() {
        return needsWhole;
    }

    @Nullable
    String lastEtag() {
        return lastEtag;
    }

    /** Whether it came with this ETag. A tag counts without its quotes too, since shells strip them. */
    boolean has(@Nullable String etag) {
        return etag != null
                && lastEtag != null
                && (lastEtag.equals("*") || lastEtag.contains(etag) || etag.equals('"' + lastEtag + '"'));
    }

    /** Lets go of the last event, and waits for the next unless one is queued. */
    CompletableFuture<WatchEvent> ask(List<Runnable> later) {
        releaseHeld(later);
        Queued first = queue.poll();
        if (first == null) {
            waiter = new CompletableFuture<>();
            return waiter;
        }
        queuedBytes -= bytesOf(first.event());
        held = first.memory();
        return CompletableFuture.completedFuture(first.event());
    }

    /** Gives it an event now, or keeps that for it. Changes add to what is kept, and anything else replaces it. */
    void offer(WatchEvent event, SharedMemory memory, List<Runnable> later) {
        needsWhole = false;
        lastEtag = null;
        CompletableFuture<WatchEvent> waiting = waiter;
        if (waiting != null) {
            waiter = null;
            held = memory.retain();
            later.add(() -> waiting.complete(event));
            return;
        }
        boolean adds = event instanceof WatchEvent.Changes;
        needsWhole = adds && (queue.size() >= MAX_QUEUED_CHANGES || queuedBytes > MAX_QUEUED_BYTES);
        if (!adds || needsWhole) {
            dropQueue(later);
        }
        if (!needsWhole) {
            queue.add(new Queued(event, memory.retain()));
            queuedBytes += bytesOf(event);
        }
    }

    /** Ends its wait, if it has one. */
    void fail(StoreException reason, List<Runnable> later) {
        CompletableFuture<WatchEvent> waiting = waiter;
        waiter = null;
        if (waiting != null) {
            later.add(() -> waiting.completeExceptionally(reason));
        }
    }

    void releaseAll(List<Runnable> later) {
        releaseHeld(later);
        dropQueue(later);
    }

    private void releaseHeld(List<Runnable> later) {
        if (held != null) {
            later.add(held::release);
            held = null;
        }
    }

    private void dropQueue(List<Runnable> later) {
        queue.forEach(queued -> later.add(queued.memory()::release));
        queue.clear();
        queuedBytes = 0;
    }

    private static long bytesOf(WatchEvent event) {
        return event instanceof WatchEvent.Changes changes ? Chunks.sizeOf(changes.chunks()) : 0;
    }
}
