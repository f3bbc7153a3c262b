package dev.rootset.cluster;

import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The cluster as one node finds it by asking the others. It needs no quorum, and so is not a consistent view of one
 * moment.
 *
 * @param node the node that asked
 * @param format the newest format that every node reads; null until the cluster has formed
 * @param catalog the catalog's own group; null until the cluster has formed
 * @param problem why the node knows of no cluster, or has no part in it; else null
 */
public record ClusterStatus(
        String node,
        @Nullable Integer format,
        List<NodeStatus> nodes,
        @Nullable Group catalog,
        List<Group> heaps,
        @Nullable String problem) {
    /** A node, and whether the one that asked can reach it. */
    public record NodeStatus(String name, String address, boolean up, boolean draining) {}

    /**
     * A Raft group.
     *
     * @param leader null if no node within reach leads it
     * @param problem why it is not served, or null
     */
    public record Group(
            String name,
            @Nullable String leader,
            long term,
            boolean served,
            @Nullable String problem,
            List<Copy> replicas) {}

    /**
     * One replica.
     *
     * @param role {@code leader}, {@code follower}, {@code joining} while it catches up from nothing, or {@code down}
     * @param appliedIndex the last log entry that it has applied; null if it is down
     * @param lagEntries how many committed entries it has yet to apply; null if it is down
     * @param leaving whether it is being moved away from its node
     * @param problem why it is down though its node is up, or why it cannot catch up
     */
    public record Copy(
            String node,
            String role,
            @Nullable Long appliedIndex,
            @Nullable Long lagEntries,
            boolean leaving,
            @Nullable String problem) {}

    /** This status with only some of its heaps. */
    public ClusterStatus withHeaps(Predicate<String> shown) {
        List<Group> some =
                heaps.stream().filter(heap -> shown.test(heap.name())).toList();
        return new ClusterStatus(node, format, nodes, catalog, some, problem);
    }
}
