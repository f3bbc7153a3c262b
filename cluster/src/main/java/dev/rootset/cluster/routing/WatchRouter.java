package dev.rootset.cluster.routing;

import dev.rootset.cluster.raft.Timeouts;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds a replica for each watch. A change of leader ends all of a heap's watches at once, so they share one search,
 * and no crowd of retries disturbs the election.
 */
public final class WatchRouter {
    /** How often a watch on another node looks whether this one could serve it, in election timeouts. */
    private static final double RETURN_EVERY = 3;

    /** A replica that has just served a read. */
    private record Found(UUID group, ServedHeap heap) {}

    private final UseReporter uses;
    private final Timeouts timeouts;

    /** The searches under way, by the heap's name. */
    private final Map<String, CompletableFuture<Found>> searches = new ConcurrentHashMap<>();

    public WatchRouter(UseReporter uses, Timeouts timeouts) {
        this.uses = uses;
        this.timeouts = timeouts;
    }

    Subscription watch(HeapRouter route, Watch watch, @Nullable String lastEtag) {
        return new RoutedSubscription(
                route.name(),
                lastEtag,
                route.router().patience(),
                () -> find(route)
                        .thenApply(found -> new RoutedSubscription.Source(
                                found.group(), etags -> open(route, found, watch, etags))));
    }

    /**
     * Finds a replica that serves reads. A watch that joins a search late has not waited its full time when that fails,
     * and so joins one more.
     */
    private CompletableFuture<Found> find(HeapRouter route) {
        long startNanos = System.nanoTime();
        return search(route)
                .exceptionallyCompose(failure -> Refusals.isForNow(failure)
                                && System.nanoTime() - startNanos
                                        < route.router().patience().toNanos()
                        ? search(route)
                        : CompletableFuture.failedFuture(failure));
    }

    private CompletableFuture<Found> search(HeapRouter route) {
        CompletableFuture<Found> begun = new CompletableFuture<>();
        CompletableFuture<Found> running = searches.putIfAbsent(route.name(), begun);
        if (running != null) {
            return running;
        }
        Supplier<Found> search = () -> {
            try {
                return route.read(WatchRouter::probe);
            } finally {
                searches.remove(route.name());
            }
        };
        return begun.completeAsync(search, Thread::startVirtualThread);
    }

    /** Checks that a replica is current, which any short read shows. */
    private static Found probe(ServedHeap heap, UUID group) {
        var _ = heap.leases(null, 1);
        return new Found(group, heap);
    }

    private Subscription open(HeapRouter route, Found found, Watch watch, @Nullable String etags) {
        if (found.heap() instanceof RemoteHeap remote) {
            RemoteSubscription events = remote.watch(watch, etags);
            returnWhenPossible(events, route.local(), found.group());
            return events;
        }
        return uses.watch(found.group(), found.heap(), watch, etags);
    }

    /** A watch on another node costs a thread there and here, so it is resumed here once this node's replica serves. */
    private void returnWhenPossible(RemoteSubscription remote, LocalHeaps local, UUID group) {
        CompletableFuture.delayedExecutor(timeouts.times(RETURN_EVERY).toNanos(), TimeUnit.NANOSECONDS)
                .execute(() -> {
                    if (local.mayServeReads(group)) {
                        remote.breakOff();
                    } else if (!remote.isBrokenOff()) {
                        returnWhenPossible(remote, local, group);
                    }
                });
    }
}
