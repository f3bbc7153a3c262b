package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.NodeEntry;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.ReplicaReport;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/**
 * Says whether each of this node's replicas has caught up with its leader since the node started, so that the next node
 * may be restarted. It stays ready if the quorum is lost later.
 */
public final class Readiness {
    /** In election timeouts: how long a group that has no leader anywhere keeps this node from serving the others. */
    private static final double LEADERLESS_PATIENCE = 30;

    private final Host host;
    private final Nodes nodes;
    private final long startNanos = System.nanoTime();
    private volatile boolean ready;

    // Only the thread that runs the rounds uses these.
    private final Set<UUID> level = new HashSet<>();

    /**
     * Each leader's status in the round before. A follower of a busy leader has never caught up with its status of now.
     */
    private final Map<UUID, Replica.Status> earlier = new HashMap<>();

    public Readiness(Host host, Nodes nodes) {
        this.host = host;
        this.nodes = nodes;
    }

    public boolean isReady() {
        return ready && !host.isRemoved();
    }

    /** Runs one round. Only one thread may call it. */
    public void tend() {
        // This is asked before the catalog is read: once a peer counts as up, this node has adopted that peer's
        // catalog.
        boolean inMajority = isMajorityUp(host.peers().members());
        Catalog catalog = host.folder().catalog();
        if (ready || catalog == null || host.folder().isInDoubt() || !isListed(catalog)) {
            return;
        }
        List<Placement> mine = catalog.groups().stream()
                .filter(group -> group.nodes().contains(host.name()))
                .toList();
        List<Placement> pending =
                mine.stream().filter(group -> !level.contains(group.group())).toList();
        Map<UUID, Map<String, ReplicaReport>> reports = nodes.reports(pending);
        boolean waiting = mine.isEmpty() && !inMajority;
        for (Placement group : pending) {
            Map<String, ReplicaReport> views = reports.getOrDefault(group.group(), Map.of());
            if (isLevel(group, views)) {
                level.add(group.group());
            } else {
                waiting |= !isKnownToBeLeaderless(group, views, inMajority);
            }
        }
        ready = !waiting && host.catalog().version() == catalog.version();
    }

    private boolean isListed(Catalog catalog) {
        NodeEntry listed = catalog.node(host.name());
        return catalog.format() == 1
                || (listed != null && listed.member().equals(host.folder().self()));
    }

    private boolean isLevel(Placement group, Map<String, ReplicaReport> views) {
        ReplicaReport own = views.get(host.name());
        Replica.Status mine = own == null ? null : own.status();
        ReplicaReport leading = mine == null || mine.leader() == null ? null : views.get(mine.leader());
        Replica.Status leader = leading == null || !leading.serving() ? null : leading.status();
        if (mine == null || leader == null) {
            return false;
        }
        Replica.Status before = earlier.put(group.group(), leader);
        Replica.Status goal = before != null && before.term() == leader.term() ? before : leader;
        return mine.voting() && mine.appliedTerm() == leader.term() && mine.appliedIndex() >= goal.commitIndex();
    }

    /**
     * Whether the group has long had no leader anywhere. A node that is cut off cannot know that, however long it
     * waits.
     */
    private boolean isKnownToBeLeaderless(Placement group, Map<String, ReplicaReport> views, boolean inMajority) {
        List<String> up = group.hosts().stream().filter(host.peers()::isUp).toList();
        return host.timeouts().havePassed(LEADERLESS_PATIENCE, startNanos)
                && (inMajority || isMajorityUp(group.hosts()))
                && views.keySet().containsAll(up)
                && views.values().stream()
                        .noneMatch(
                                view -> view.status() != null && view.status().leader() != null);
    }

    private boolean isMajorityUp(List<String> names) {
        return 2 * names.stream().filter(host.peers()::isUp).count() > names.size();
    }
}
