package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.NodeEntry;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.control.Availability;
import dev.rootset.cluster.control.Host;
import dev.rootset.cluster.control.Nodes;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.Peers;
import dev.rootset.cluster.routing.ReplicaReport;
import dev.rootset.cluster.wire.Values;
import dev.rootset.store.StoreException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Gathers a {@link ClusterStatus}. */
record StatusQuery(Host host, Nodes nodes) {
    ClusterStatus run() {
        Catalog catalog;
        try {
            catalog = host.catalog();
        } catch (StoreException unformed) {
            return new ClusterStatus(host.name(), null, describeNodes(null), null, List.of(), unformed.getMessage());
        }
        Map<UUID, Map<String, ReplicaReport>> reports = nodes.reports(catalog.groups());
        return new ClusterStatus(
                host.name(),
                catalog.format(),
                describeNodes(catalog),
                describe(catalog.own(), reports),
                catalog.visible().stream().map(heap -> describe(heap, reports)).toList(),
                host.isRemoved() ? "this node has been removed from the cluster" : null);
    }

    private List<ClusterStatus.NodeStatus> describeNodes(@Nullable Catalog catalog) {
        Peers peers = host.peers();
        return peers.members().stream()
                .map(name -> {
                    NodeEntry listed = catalog == null ? null : catalog.node(name);
                    boolean up = peers.isUp(name);
                    String address = up || listed == null ? peers.addressOf(name) : listed.address();
                    return new ClusterStatus.NodeStatus(name, address, up, listed != null && listed.draining());
                })
                .toList();
    }

    private ClusterStatus.Group describe(Placement placement, Map<UUID, Map<String, ReplicaReport>> all) {
        Map<String, ReplicaReport> reports = all.getOrDefault(placement.group(), Map.of());
        Map<String, Replica.Status> views = new HashMap<>();
        reports.forEach((node, report) -> Values.set(report.status(), status -> views.put(node, status)));
        long term =
                views.values().stream().mapToLong(Replica.Status::term).max().orElse(0);
        long committed = views.values().stream()
                .mapToLong(Replica.Status::commitIndex)
                .max()
                .orElse(0);
        String leader = views.entrySet().stream()
                .filter(view -> view.getKey().equals(view.getValue().leader())
                        && view.getValue().term() == term)
                .map(Map.Entry::getKey)
                .findAny()
                .orElse(null);
        List<ClusterStatus.Copy> replicas = new ArrayList<>();
        for (String node : placement.hosts().stream().sorted().toList()) {
            Replica.Status view = views.get(node);
            ReplicaReport report = reports.get(node);
            replicas.add(new ClusterStatus.Copy(
                    node,
                    view == null ? "down" : node.equals(leader) ? "leader" : view.voting() ? "follower" : "joining",
                    view == null ? null : view.appliedIndex(),
                    view == null ? null : Math.max(0, committed - view.appliedIndex()),
                    placement.leaving().contains(node),
                    report == null ? null : report.problem()));
        }
        String problem = new Availability(host).whyUnserved(placement, reports);
        return new ClusterStatus.Group(placement.name(), leader, term, problem == null, problem, replicas);
    }
}
