package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.raft.Timeouts;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Takes a request to its group's leader, here or elsewhere. It tries again only after {@link ErrorCode#UNAVAILABLE}, which
 * promises that the request had no effect and never will, so no write is applied twice.
 */
public final class Router {
    /** How long a request waits for a leader, in election timeouts. An election seldom takes more than two. */
    private static final double PATIENCE = 3;

    private static final Duration PAUSE = Duration.ofMillis(20);

    private final RaftNode raft;
    private final Peers peers;
    private final Timeouts timeouts;
    private final LongAdder forwarded = new LongAdder();

    /** Which node to try next, for each group that has no replica here to name its leader. */
    private final Map<UUID, Integer> guesses = new ConcurrentHashMap<>();

    private volatile boolean closed;

    public Router(RaftNode raft, Peers peers, Timeouts timeouts) {
        this.raft = raft;
        this.peers = peers;
        this.timeouts = timeouts;
    }

    /** How many requests have been sent on to another node. */
    public long forwarded() {
        return forwarded.sum();
    }

    /** Forgets the groups that are gone. */
    public void prune(Catalog catalog) {
        guesses.keySet()
                .retainAll(catalog.groups().stream().map(Placement::group).collect(Collectors.toSet()));
    }

    /** From now on, no request waits for a leader. */
    public void close() {
        closed = true;
    }

    /** How long a request waits for a leader. */
    Duration patience() {
        return timeouts.times(PATIENCE);
    }

    /** Runs a request on the leader, and waits for one if need be. */
    public <R extends @Nullable Object> R toLeader(
            Supplier<Placement> group, Function<UUID, R> here, BiFunction<Peer, UUID, R> there) {
        return this.<R>persist(group, () -> true, placement -> this.<R>onLeader(placement, here, there));
    }

    /**
     * Retries a request for as long as its refusals are temporary, up to the router's patience.
     *
     * @param repeatable whether the request is still whole after an attempt: an upload that has begun is not
     */
    <R extends @Nullable Object> R persist(
            Supplier<Placement> group, BooleanSupplier repeatable, Function<Placement, R> attempt) {
        RequestBudget.current().beforeBlocking();
        // The patience counts from the first refusal, since the first attempt may have been a long poll, or have hung
        // on a frozen leader.
        long refusedNanos = 0;
        for (boolean first = true; ; first = false) {
            Placement placement = group.get();
            try {
                return attempt.apply(placement);
            } catch (StoreException refusal) {
                if (refusal.code() != ErrorCode.UNAVAILABLE || !repeatable.getAsBoolean() || closed) {
                    throw refusal;
                }
                requireQuorum(placement);
                refusedNanos = first ? System.nanoTime() : refusedNanos;
                if (timeouts.havePassed(PATIENCE, refusedNanos)
                        || Thread.currentThread().isInterrupted()) {
                    throw refusal;
                }
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    /** Makes one attempt, on the node that seems to lead. */
    <R extends @Nullable Object> R onLeader(
            Placement placement, Function<UUID, R> here, BiFunction<Peer, UUID, R> there) {
        UUID group = placement.group();
        Replica replica = raft.replica(group);
        String leader = replica == null ? null : replica.leader();
        if (peers.self().equals(leader)) {
            return here.apply(group);
        } else if (leader != null) {
            return there.apply(reach(leader, placement), group);
        }
        List<String> hosts = placement.hosts();
        int guess = guesses.getOrDefault(group, 0) % hosts.size();
        try {
            return there.apply(reach(hosts.get(guess), placement), group);
        } catch (StoreException refusal) {
            if (refusal.code() == ErrorCode.UNAVAILABLE || refusal.code() == ErrorCode.OUTCOME_UNKNOWN) {
                guesses.put(group, guess + 1);
            }
            throw refusal;
        }
    }

    private Peer reach(String leader, Placement placement) {
        Peer peer = peers.get(leader);
        if (peer == null) {
            throw new StoreException(ErrorCode.UNAVAILABLE, placement.title() + " has no leader within reach");
        }
        forwarded.increment();
        return peer;
    }

    /**
     * Refuses if too few of the group's nodes are up. During a move the catalog does not say who votes, so this refuses
     * only if no choice of voters has a majority.
     */
    private void requireQuorum(Placement placement) {
        List<String> down =
                placement.hosts().stream().filter(name -> !peers.isUp(name)).toList();
        if (placement.hosts().size() - down.size() < placement.majority()) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    placement.title() + " has no quorum: no answer from " + String.join(", ", down));
        }
    }
}
