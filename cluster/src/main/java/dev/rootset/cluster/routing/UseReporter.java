package dev.rootset.cluster.routing;

import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.store.Target;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import dev.rootset.store.request.WatchEvent;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedSet;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells each heap's leader which evictable roots this node has read for clients, since the leader evicts the least
 * recently used. A heap has at most one report on its way. What does not fit in the next, or is lost, is forgotten.
 */
public final class UseReporter {
    private static final Logger LOG = LoggerFactory.getLogger(UseReporter.class);

    /** How long the names for one report gather. */
    private static final Duration PAUSE = Duration.ofMillis(10);

    /** A report shares its stream with heartbeats and writes. */
    private static final int MAX_REPORT_BYTES = 64 << 10;

    /** What a name takes in a report, beside its characters. */
    private static final int NAME_BYTES = 8;

    private final RaftNode raft;
    private final Peers peers;

    /** The next report of each group that has a thread to send it. Guarded by this. */
    private final Map<UUID, Report> reports = new HashMap<>();

    private static final class Report {
        /** The names of the roots that were read, with the most recently used last. */
        final SequencedSet<String> roots = new LinkedHashSet<>();

        int sizeBytes;
    }

    public UseReporter(RaftNode raft, Peers peers) {
        this.raft = raft;
        this.peers = peers;
    }

    /** Takes note of a read that this node's replica has answered. It does not block. */
    void served(UUID group, Selection selection, Lifetime lifetime) {
        if (lifetime.evictable() && selection.target() instanceof Target.Root(String name)) {
            Replica replica = raft.replica(group);
            if (replica != null && !replica.leads()) {
                add(group, name);
            }
        }
    }

    /** Begins a watch on this node's replica, and takes note of each value as of a read. */
    Subscription watch(UUID group, ServedHeap replica, Watch watch, @Nullable String lastEtag) {
        Subscription events = replica.watch(watch, lastEtag);
        return new Subscription() {
            @Override
            public CompletableFuture<WatchEvent> next() {
                CompletableFuture<WatchEvent> next = events.next();
                var _ = next.thenAccept(event -> {
                    if (event instanceof WatchEvent.Value value) {
                        served(group, watch.selection(), value.lifetime());
                    }
                });
                return next;
            }

            @Override
            public void close() {
                events.close();
            }
        };
    }

    private synchronized void add(UUID group, String root) {
        Report report = reports.computeIfAbsent(group, _ -> {
            Thread.ofVirtual().name("rootset-uses").start(() -> sendReports(group));
            return new Report();
        });
        if (!report.roots.contains(root)) {
            if (report.sizeBytes >= MAX_REPORT_BYTES) {
                return;
            }
            report.sizeBytes += NAME_BYTES + root.length();
        }
        report.roots.addLast(root);
    }

    /** Takes the names for a group's next report. If there are none, the caller's thread must end. */
    private synchronized List<String> take(UUID group) {
        List<String> roots = List.copyOf(Objects.requireNonNull(reports.remove(group)).roots);
        if (!roots.isEmpty()) {
            reports.put(group, new Report());
        }
        return roots;
    }

    private void sendReports(UUID group) {
        while (true) {
            LockSupport.parkNanos(PAUSE.toNanos());
            List<String> roots = take(group);
            if (roots.isEmpty()) {
                return;
            }
            try {
                send(group, roots);
            } catch (RuntimeException e) {
                LOG.debug("Cannot report the use of {} roots", roots.size(), e);
            }
        }
    }

    private void send(UUID group, List<String> roots) {
        Replica replica = raft.replica(group);
        String leader = replica == null ? null : replica.leader();
        Peer peer = leader == null ? null : peers.get(leader);
        if (peer != null) {
            new RemoteHeap(peer, group).touch(roots);
        }
    }
}
