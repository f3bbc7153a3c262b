package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps this node's groups as the catalog says: opens them, deletes them, and opens again one that has failed. */
final class Steward {
    private static final Logger LOG = LoggerFactory.getLogger(Steward.class);

    // In election timeouts.
    private static final double REOPEN_AFTER = 5;
    private static final double LEADERLESS_PATIENCE = 30;

    /** How far a replica may trail the commits that it knows of, and still count as having caught up. */
    static final long CLOSE_ENTRIES = 64;

    private record Failure(long nanos, double waitTimeouts) {}

    private final Node node;
    private final CatalogCopy catalogCopy;
    private final Leadership leadership;
    private final Map<UUID, HeapCopy> heaps = new ConcurrentHashMap<>();
    private volatile List<Placement> mine = List.of();
    private volatile boolean ready;

    /** Guards the fields below, and the opening and closing of groups. */
    private final ReentrantLock lock = new ReentrantLock();

    private final Map<UUID, Failure> failures = new HashMap<>();
    /** The names of the groups that have failed here, and have not caught up since. */
    private final Map<UUID, String> failing = new HashMap<>();

    private long arrangedVersion = -1;
    private long firstArrangedNanos;
    private boolean retired;

    Steward(Node node, CatalogCopy catalogCopy) {
        this.node = node;
        this.catalogCopy = catalogCopy;
        this.leadership = new Leadership(node);
    }

    /** Whether this node's replicas have all caught up once, so that the next node may be restarted. */
    boolean ready() {
        return ready;
    }

    /** The groups that belong on this node. */
    List<Placement> mine() {
        return mine;
    }

    HeapCopy heap(@Nullable UUID group) {
        HeapCopy copy = group == null ? null : heaps.get(group);
        if (copy == null) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "no leader is ready at present");
        }
        return copy;
    }

    /** One round of background work. */
    void tend() {
        try {
            arrange();
        } catch (IOException e) {
            LOG.error("Cannot delete the files of a dropped heap", e);
        }
        mine.forEach(leadership::tend);
    }

    void arrange() throws IOException {
        lock.lock();
        try {
            Catalog catalog = node.folder().catalog();
            if (catalog == null || retired) {
                return;
            }
            if (catalog.version() > arrangedVersion) {
                mine = catalog.groups().stream()
                        .filter(group -> group.nodes().contains(node.config().node()))
                        .toList();
                deleteOthers();
            }
            mine.forEach(this::keepOpen);
            mine.forEach(this::reportHealth);
            if (arrangedVersion < 0) {
                firstArrangedNanos = System.nanoTime();
            }
            arrangedVersion = catalog.version();
            ready = ready || mine.stream().allMatch(this::hasCaughtUp);
        } finally {
            lock.unlock();
        }
    }

    /** Opens no more groups, and hands over those that it leads, so that a planned stop needs no election. */
    void retire() {
        lock.lock();
        try {
            retired = true;
        } finally {
            lock.unlock();
        }
        leadership.retire(mine);
    }

    private void deleteOthers() throws IOException {
        Set<UUID> kept = mine.stream().map(Placement::group).collect(Collectors.toSet());
        failures.keySet().retainAll(kept);
        heaps.keySet().retainAll(kept);
        leadership.retainAll(kept);
        failing.forEach((group, name) -> {
            if (!kept.contains(group)) {
                observer().closed(name);
            }
        });
        failing.keySet().retainAll(kept);
        for (UUID group : node.raft().stored()) {
            if (!kept.contains(group)) {
                node.raft().delete(group);
            }
        }
    }

    private void keepOpen(Placement placement) {
        UUID group = placement.group();
        Replica replica = node.raft().replica(group);
        try {
            if (replica == null) {
                Failure failed = failures.get(group);
                if (failed == null || hasPassed(failed.waitTimeouts(), failed.nanos())) {
                    open(placement);
                }
            } else if (replica.fault() != null) {
                LOG.error(
                        "This node's copy of {} has stopped, and will be reopened: {}",
                        placement.title(),
                        replica.fault());
                noteFailure(placement);
                node.raft().close(group);
            }
        } catch (IOException e) {
            LOG.error("Cannot open this node's copy of {}: {}", placement.title(), e.getMessage());
            noteFailure(placement);
        }
        HeapCopy copy = heaps.get(group);
        if (copy != null) {
            copy.update(placement.settings());
        }
    }

    /** Says it in each round, since the observer forgets what it knew of a heap whenever that is closed or opened. */
    private void reportHealth(Placement placement) {
        if (failing.containsKey(placement.group())) {
            Replica.Status status = statusOf(placement);
            boolean mended = status != null && isCurrent(status);
            observer().journalFailing(placement.name(), !mended);
            if (mended) {
                failing.remove(placement.group());
            }
        }
    }

    private StoreObserver observer() {
        return node.config().storage().options().observer();
    }

    /** Waits twice as long each time that a fault comes back, since each failed opening leaks one of Ratis's threads. */
    private void noteFailure(Placement placement) {
        UUID group = placement.group();
        failing.put(group, placement.name());
        Failure last = failures.get(group);
        boolean again = last != null && !hasPassed(10 * last.waitTimeouts(), last.nanos());
        failures.put(
                group, new Failure(System.nanoTime(), last != null && again ? 2 * last.waitTimeouts() : REOPEN_AFTER));
    }

    private void open(Placement placement) throws IOException {
        UUID group = placement.group();
        if (placement.name().equals(Catalog.NAME)) {
            node.raft().open(group, placement.title(), placement.founders(), catalogCopy);
        } else {
            HeapCopy copy = new HeapCopy(node, placement);
            heaps.put(group, copy);
            node.raft().open(group, placement.title(), placement.founders(), copy);
        }
    }

    /** A group that stays without a leader must not keep this node from serving the others. */
    private boolean hasCaughtUp(Placement placement) {
        Replica.Status status = statusOf(placement);
        if (status == null || status.leader() == null) {
            return hasPassed(LEADERLESS_PATIENCE, firstArrangedNanos);
        }
        return isCurrent(status);
    }

    private Replica.@Nullable Status statusOf(Placement placement) {
        Replica replica = node.raft().replica(placement.group());
        return replica == null ? null : replica.status();
    }

    private boolean isCurrent(Replica.Status status) {
        return status.leader() != null
                && status.voting()
                && node.isUp(status.leader())
                && status.appliedTerm() == status.term()
                && status.commitIndex() - status.appliedIndex() <= CLOSE_ENTRIES;
    }

    private boolean hasPassed(double timeouts, long sinceNanos) {
        return System.nanoTime() - sinceNanos > node.config().timeouts(timeouts).toNanos();
    }
}
