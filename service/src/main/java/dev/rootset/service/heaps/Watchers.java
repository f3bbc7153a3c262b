package dev.rootset.service.heaps;

import dev.rootset.service.loop.Request;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.stereotype.Component;

/** Opens watches for both transports, keeps their number within its limit, and ends them when the server stops. */
@Component
public final class Watchers implements ApplicationListener<ContextClosedEvent> {
    private final int limit;

    // Guarded by this.
    private final Set<Watcher> open = new HashSet<>();
    private boolean draining;

    Watchers(Settings settings, MeterRegistry registry) {
        this.limit = settings.limits().watchers();
        Gauge.builder("rootset.watchers", this::count)
                .description("Streams and long polls of reads that are open")
                .register(registry);
    }

    /**
     * As {@link ServedHeap#watch}. The watch ends with the request. When the server begins to stop, the event that is
     * awaited then or next fails as {@link ErrorCode#UNAVAILABLE}.
     */
    public Subscription open(Request request, ServedHeap heap, Watch watch, @Nullable String lastEtag) {
        request.expectLongWait();
        Watcher watcher = new Watcher(heap.watch(watch, lastEtag));
        try {
            admit(watcher);
        } catch (StoreException refusal) {
            watcher.close();
            throw refusal;
        }
        request.budget().onClose(watcher::close);
        return watcher;
    }

    /** Whether the server has begun to stop. */
    public synchronized boolean isDraining() {
        return draining;
    }

    /** Ends all the watches at shutdown. This runs before the servers begin to wait for their requests. */
    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        List<Watcher> all;
        synchronized (this) {
            draining = true;
            all = List.copyOf(open);
        }
        all.forEach(Watcher::stop);
    }

    private synchronized int count() {
        return open.size();
    }

    private synchronized void admit(Watcher watcher) {
        if (open.size() >= limit) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, "the server has " + limit + " watchers already (rootset.limits.watchers)");
        }
        open.add(watcher);
        watcher.stopped = draining;
    }

    private final class Watcher implements Subscription {
        private final Subscription events;
        private volatile boolean stopped;
        private volatile @Nullable CompletableFuture<WatchEvent> awaited;

        Watcher(Subscription events) {
            this.events = events;
        }

        @Override
        public CompletableFuture<WatchEvent> next() {
            CompletableFuture<WatchEvent> next = events.next();
            awaited = next;
            if (stopped) {
                stop();
            }
            return next;
        }

        @Override
        public void close() {
            synchronized (Watchers.this) {
                open.remove(this);
            }
            events.close();
        }

        void stop() {
            stopped = true;
            CompletableFuture<WatchEvent> next = awaited;
            if (next != null) {
                next.completeExceptionally(new StoreException(ErrorCode.UNAVAILABLE, "the server is stopping"));
            }
        }
    }
}
