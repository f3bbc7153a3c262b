package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.ReplicaReport;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells which heaps are served, and why the others are not. */
public record Availability(Host host) {
    /**
     * How many heaps, the catalog among them, no node within reach serves. It goes by heartbeats, and does not block.
     */
    public long countUnserved() {
        Catalog catalog = host.folder().catalog();
        if (catalog == null || host.isRemoved()) {
            return catalog == null ? 1 : 0;
        }
        Set<UUID> served = new HashSet<>(servedHere());
        host.peers().up().forEach(peer -> served.addAll(peer.state().served()));
        return catalog.groups().stream()
                .filter(group ->
                        group.restoringOn() == null && !served.contains(group.group()) && !mayBeLedInFormat1(group))
                .count();
    }

    /** Why a group is not served, or null if it is. */
    public @Nullable String whyUnserved(Placement group, Map<String, ReplicaReport> reports) {
        if (reports.values().stream().anyMatch(ReplicaReport::serving)) {
            return null;
        }
        List<String> faults = new ArrayList<>();
        String leader = null;
        for (String node : group.hosts()) {
            ReplicaReport report = reports.get(node);
            Replica.Status status = report == null ? null : report.status();
            if (report == null) {
                faults.add(node + (host.peers().isUp(node) ? " has not opened it" : " does not answer"));
            } else if (report.problem() != null) {
                faults.add("on " + node + ", " + report.problem());
            } else if (status != null && !status.voting()) {
                faults.add(node + " is still joining, and has no vote");
            }
            leader = status != null && status.leader() != null ? status.leader() : leader;
        }
        String state;
        if (group.hosts().size() - faults.size() < group.majority()) {
            state = "it has no quorum";
        } else if (leader == null) {
            state = "its replicas have not elected a leader";
        } else if (reports.containsKey(leader)) {
            state = "its leader " + leader + " is still applying the log, or cannot commit";
        } else {
            state = "its leader " + leader + " is out of this node's reach";
        }
        return faults.isEmpty() ? state : state + ": " + String.join("; ", faults);
    }

    List<UUID> servedHere() {
        return host.raft().replicas().entrySet().stream()
                .filter(replica -> replica.getValue().serves())
                .map(Map.Entry::getKey)
                .toList();
    }

    /**
     * Whether the group's leader may be a node that reads only format 1. Such a node does not say which groups it
     * serves.
     */
    private boolean mayBeLedInFormat1(Placement group) {
        Replica replica = host.raft().replica(group.group());
        Stream<String> leaders = replica == null ? group.hosts().stream() : Stream.ofNullable(replica.leader());
        return leaders.flatMap(node -> Stream.ofNullable(host.peers().get(node)))
                .anyMatch(peer -> peer.state().format() == 1);
    }
}
