package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The cluster as one node finds it by asking the others. It needs no quorum, and so is no single moment's state.
 *
 * @param node the node that asked
 * @param catalog null until the cluster has formed
 */
public record ClusterStatus(
        String node, List<NodeStatus> nodes, @Nullable Group catalog, List<Group> heaps) {

    /** A node, and whether the one that asked can reach it. */
    public record NodeStatus(String name, String address, boolean up) {}

    /** A Raft group; {@code leader} is null if no node within reach leads it. */
    public record Group(String name, @Nullable String leader, long term, List<Copy> replicas) {}

    /**
     * One replica.
     *
     * @param role {@code leader}, {@code follower}, {@code joining} while an empty node catches up, or {@code down}
     * @param appliedIndex the last log entry that it has applied; null if it is down
     * @param lagEntries how many committed entries it has yet to apply; likewise
     */
    public record Copy(
            String node,
            String role,
            @Nullable Long appliedIndex,
            @Nullable Long lagEntries) {}

    static ClusterStatus gather(Node node) {
        ClusterConfig config = node.config();
        List<NodeStatus> nodes = config.peers().entrySet().stream()
                .map(peer -> new NodeStatus(peer.getKey(), peer.getValue(), node.isUp(peer.getKey())))
                .toList();
        Catalog catalog = node.folder().catalog();
        if (catalog == null) {
            return new ClusterStatus(config.node(), nodes, null, List.of());
        }
        Call.Report ask =
                new Call.Report(catalog.groups().stream().map(Placement::group).toList());
        Map<UUID, Map<String, Replica.Status>> views = new HashMap<>();
        node.askAll(List.copyOf(config.peers().keySet()), ask, config.timeouts(2))
                .forEach((name, reports) ->
                        reports.forEach(report -> views.computeIfAbsent(report.group(), _ -> new HashMap<>())
                                .put(name, report.status())));
        return new ClusterStatus(
                config.node(),
                nodes,
                describe(catalog.own(), views),
                catalog.visible().stream().map(heap -> describe(heap, views)).toList());
    }

    private static Group describe(Placement placement, Map<UUID, Map<String, Replica.Status>> all) {
        Map<String, Replica.Status> views = all.getOrDefault(placement.group(), Map.of());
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
        List<Copy> replicas = placement.nodes().stream()
                .map(name -> {
                    Replica.Status view = views.get(name);
                    if (view == null) {
                        return new Copy(name, "down", null, null);
                    }
                    String role = name.equals(leader) ? "leader" : view.voting() ? "follower" : "joining";
                    return new Copy(name, role, view.appliedIndex(), Math.max(0, committed - view.appliedIndex()));
                })
                .sorted(Comparator.comparing(Copy::node))
                .toList();
        return new Group(placement.name(), leader, term, replicas);
    }
}
