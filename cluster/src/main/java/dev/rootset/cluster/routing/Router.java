package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.settings.HeapRules;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Takes a call to its group's leader, here or elsewhere. It tries again only after {@link ErrorCode#UNAVAILABLE}, which
 * promises that the call had no effect and never will, so no write is applied twice.
 */
final class Router {
    /** How long a call waits for a leader, in election timeouts. An election seldom takes more than two. */
    private static final double PATIENCE = 3;

    private static final Duration PAUSE = Duration.ofMillis(20);

    private final Node node;
    private final LongAdder forwarded = new LongAdder();

    /** For a group with no replica here to name its leader: which of its nodes to try next. */
    private final Map<UUID, Integer> guesses = new ConcurrentHashMap<>();

    Router(Node node) {
        this.node = node;
    }

    long forwarded() {
        return forwarded.sum();
    }

    /** Forgets the groups that are gone. */
    void prune(Catalog catalog) {
        guesses.keySet().removeIf(group -> !group.equals(catalog.cluster()) && catalog.find(group) == null);
    }

    /** Finds a heap. One that was dropped a moment ago may still be found, but none of its replicas will serve. */
    Placement placement(String heap) {
        Placement known = node.catalog().find(heap);
        return known != null ? known : currentPlacement(heap);
    }

    /** Finds a heap in the latest catalog. */
    Placement currentPlacement(String heap) {
        Placement found = currentCatalog().find(heap);
        if (found == null) {
            throw HeapRules.noSuchHeap(heap);
        }
        return found;
    }

    Catalog currentCatalog() {
        toCatalog(new Call.Refresh(node.catalog().version())).forEach(this::adopt);
        return node.catalog();
    }

    /** Makes a change to the catalog, which this node then knows. */
    Registrar.Change change(Call.ToCatalog<Registrar.Change> call) {
        Registrar.Change change = toCatalog(call);
        adopt(change.catalog());
        return change;
    }

    <R> R toHeap(String heap, Call.ToHeap<R> call) {
        return route(() -> placement(heap), call, () -> true);
    }

    /** @param repeatable whether the call is still whole after a try: an upload that has begun is not */
    <R> R route(Supplier<Placement> group, Call<R> call, BooleanSupplier repeatable) {
        RequestBudget.current().beforeBlocking();
        long deadline = System.nanoTime() + node.config().timeouts(PATIENCE).toNanos();
        while (true) {
            Placement placement = group.get();
            try {
                return attempt(placement, call);
            } catch (StoreException refusal) {
                if (refusal.code() != ErrorCode.UNAVAILABLE || !repeatable.getAsBoolean() || node.isClosed()) {
                    throw refusal;
                }
                requireQuorum(placement);
                if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
                    throw refusal;
                }
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private <R> R toCatalog(Call.ToCatalog<R> call) {
        return route(() -> node.catalog().own(), call, () -> true);
    }

    private <R> R attempt(Placement placement, Call<R> call) {
        UUID group = placement.group();
        Replica replica = node.raft().replica(group);
        String leader = replica == null ? null : replica.leader();
        if (node.config().node().equals(leader)) {
            return node.answer(group, call);
        }
        if (leader != null) {
            return forward(leader, placement, call);
        }
        int guess = guesses.getOrDefault(group, 0);
        try {
            return forward(placement.nodes().get(guess), placement, call);
        } catch (StoreException refusal) {
            if (refusal.code() == ErrorCode.UNAVAILABLE || refusal.code() == ErrorCode.OUTCOME_UNKNOWN) {
                guesses.put(group, (guess + 1) % placement.founders().size());
            }
            throw refusal;
        }
    }

    private <R> R forward(String leader, Placement placement, Call<R> call) {
        Peer peer = node.peers().get(leader);
        if (peer == null || !peer.isUp()) {
            throw new StoreException(ErrorCode.UNAVAILABLE, placement.title() + " has no leader within reach");
        }
        forwarded.increment();
        return peer.send(placement.group(), call, null);
    }

    private void requireQuorum(Placement placement) {
        List<String> down =
                placement.nodes().stream().filter(name -> !node.isUp(name)).toList();
        if (placement.founders().size() - down.size() < placement.majority()) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    placement.title() + " has no quorum: no answer from " + String.join(", ", down));
        }
    }

    private void adopt(Catalog catalog) {
        try {
            node.adopt(catalog);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
