package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.HeapSettings;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.ratis.thirdparty.com.google.common.collect.Lists;
import org.jspecify.annotations.Nullable;

/**
 * One version of a cluster's metadata: its nodes, and where its heaps live. Only the founding node makes the first
 * version, and each later one is committed by the catalog's own group before any node hears of it, so a node may take a
 * higher version from anyone.
 *
 * @param format the newest format that every node reads. Nothing newer is logged, or sent as a snapshot.
 * @param own the group that orders the versions; its id is the cluster's
 * @param heaps in name order
 * @param nodes in name order. Format 1 has none: there each node's settings list them.
 * @param removed the members that may not come back
 */
public record Catalog(
        long version, int format, Placement own, List<Placement> heaps, List<NodeEntry> nodes, List<Member> removed) {
    /** The name of the catalog's own group, which no heap can have. */
    public static final String NAME = "_catalog";

    /** The catalog of a new cluster, before its default heap is placed. */
    public static Catalog empty(int format, List<Member> keepers, List<NodeEntry> nodes) {
        Placement own = Placement.founded(UUID.randomUUID(), new HeapSettings(NAME, "", 0), keepers, false, null);
        return new Catalog(0, format, own, List.of(), format == 1 ? List.of() : nodes, List.of());
    }

    public UUID cluster() {
        return own.group();
    }

    /** The catalog's own group, then the heaps. */
    public List<Placement> groups() {
        return Stream.concat(Stream.of(own), heaps.stream()).toList();
    }

    /** The heap of this name that clients see. */
    public @Nullable Placement find(String name) {
        int at = Collections.binarySearch(Lists.transform(heaps, Placement::name), name);
        return at >= 0 && heaps.get(at).restoringOn() == null ? heaps.get(at) : null;
    }

    public @Nullable Placement find(UUID group) {
        return groups().stream()
                .filter(heap -> heap.group().equals(group))
                .findAny()
                .orElse(null);
    }

    public List<Placement> visible() {
        return heaps.stream().filter(heap -> heap.restoringOn() == null).toList();
    }

    public @Nullable NodeEntry node(String name) {
        return nodes.stream().filter(node -> node.name().equals(name)).findAny().orElse(null);
    }

    /** The groups of which a node has a replica, or is to have one. */
    public List<Placement> groupsOn(String node) {
        return groups().stream().filter(group -> group.hosts().contains(node)).toList();
    }

    /** The next version, with this group in place of any of its name. */
    public Catalog with(Placement group) {
        if (group.isCatalog()) {
            return new Catalog(version + 1, format, group, heaps, nodes, removed);
        }
        List<Placement> changed = Stream.concat(without(group.name()).heaps().stream(), Stream.of(group))
                .sorted(Comparator.comparing(Placement::name))
                .toList();
        return new Catalog(version + 1, format, own, changed, nodes, removed);
    }

    /** The next version, without the heap of this name. */
    public Catalog without(String name) {
        List<Placement> kept =
                heaps.stream().filter(heap -> !heap.name().equals(name)).toList();
        return new Catalog(version + 1, format, own, kept, nodes, removed);
    }

    /** The next version, with this node in place of any of its name. */
    public Catalog with(NodeEntry node) {
        List<NodeEntry> changed = Stream.concat(nodesBut(node.name()), Stream.of(node))
                .sorted(Comparator.comparing(NodeEntry::name))
                .toList();
        return new Catalog(version + 1, format, own, heaps, changed, removed);
    }

    /** The next version, in this format. */
    public Catalog inFormat(int newer) {
        return new Catalog(version + 1, newer, own, heaps, nodes, removed);
    }

    /** The next version, without this node. */
    Catalog without(NodeEntry node) {
        List<Member> gone =
                Stream.concat(removed.stream(), Stream.of(node.member())).toList();
        return new Catalog(
                version + 1, format, own, heaps, nodesBut(node.name()).toList(), gone);
    }

    private Stream<NodeEntry> nodesBut(String name) {
        return nodes.stream().filter(node -> !node.name().equals(name));
    }
}
