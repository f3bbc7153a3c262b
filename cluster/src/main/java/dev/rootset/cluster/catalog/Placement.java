package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.HeapSettings;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where one heap lives.
 *
 * @param group the id of its Raft group. It is never used again, so a heap that is dropped and made anew shares nothing
 *     with the old one
 * @param founders its first voters, but for those that have since left
 * @param nodes the nodes that are to have its replicas. The first of them leads it when it can.
 * @param leaving the nodes that keep a replica only until the others have taken over
 * @param movedAt the version of the catalog that last changed its nodes, or 0
 * @param seeded whether it begins from a backup
 * @param restoringOn the node that is still feeding it that backup; until then clients do not see it
 */
public record Placement(
        UUID group,
        HeapSettings settings,
        List<Member> founders,
        List<String> nodes,
        List<String> leaving,
        long movedAt,
        boolean seeded,
        @Nullable String restoringOn) {
    /** A heap that is still on the nodes where it began. */
    public static Placement founded(
            UUID group, HeapSettings settings, List<Member> founders, boolean seeded, @Nullable String restoringOn) {
        List<String> nodes = founders.stream().map(Member::node).toList();
        return new Placement(group, settings, founders, nodes, List.of(), 0, seeded, restoringOn);
    }

    public String name() {
        return settings.name();
    }

    public boolean isCatalog() {
        return name().equals(Catalog.NAME);
    }

    /** Every node that has a replica, or is to have one. */
    public List<String> hosts() {
        return leaving.isEmpty()
                ? nodes
                : Stream.concat(nodes.stream(), leaving.stream()).toList();
    }

    public String preferredLeader() {
        return nodes.getFirst();
    }

    public int majority() {
        return nodes.size() / 2 + 1;
    }

    /** The group's name in messages. */
    public String title() {
        return isCatalog() ? "the catalog of heaps" : "heap '" + name() + "'";
    }

    Placement withSettings(HeapSettings changed) {
        return new Placement(group, changed, founders, nodes, leaving, movedAt, seeded, restoringOn);
    }

    Placement restored() {
        return new Placement(group, settings, founders, nodes, leaving, movedAt, seeded, null);
    }

    /**
     * This placement with the node {@code to} in place of {@code from}, or just without {@code from} if {@code to} is
     * null.
     */
    Placement moved(String from, @Nullable String to, long version) {
        List<String> kept = nodes.stream()
                .flatMap(node -> Stream.ofNullable(node.equals(from) ? to : node))
                .toList();
        List<String> going =
                hosts().stream().filter(node -> !kept.contains(node)).toList();
        return new Placement(group, settings, founders, kept, going, version, seeded, restoringOn);
    }

    /**
     * This placement once its move has ended. A founder that has left is struck out, since it would vote with an empty
     * log if it were placed here again.
     */
    Placement settled() {
        List<Member> remaining = founders.stream()
                .map(founder -> leaving.contains(founder.node()) ? Member.absent(founder.node()) : founder)
                .toList();
        return new Placement(group, settings, remaining, nodes, List.of(), movedAt, seeded, restoringOn);
    }
}
