package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.settings.HeapRules;
import dev.rootset.store.value.Quote;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Works out the catalog that a request to move replicas leads to. Each may be repeated, and then changes nothing. A
 * refusal is a {@link StoreException}.
 *
 * @param up whether a node answers
 */
public record NodeChanges(Catalog catalog, PlacementRules rules, Predicate<String> up) {
    /** Moves a replica of a heap, or of the catalog, from one node to another. */
    public Catalog move(String heap, String from, String to) {
        requireUpgraded(catalog, "a move");
        Placement group = heap.equals(Catalog.NAME) ? catalog.own() : catalog.find(heap);
        if (group == null) {
            throw HeapRules.noSuchHeap(heap);
        }
        NodeEntry source = node(from);
        NodeEntry target = node(to);
        if (group.nodes().contains(to)) {
            if (group.nodes().contains(from)) {
                throw cannot(to + " already has a replica of " + group.title());
            }
            return catalog;
        } else if (!group.nodes().contains(source.name())) {
            throw cannot(from + " has no replica of " + group.title() + ", which is on " + group.nodes());
        } else if (target.draining()) {
            throw cannot(to + " is being drained");
        } else if (!up.test(to)) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the node " + to + " does not answer");
        }
        new Placer(catalog, group.settings(), rules).checkRoom(to);
        return catalog.with(group.moved(from, to, catalog.version() + 1));
    }

    /** Lets the nodes that were leaving go, if the heap has not been moved again since its leader looked. */
    public Catalog finishMove(UUID group, long movedAt) {
        Placement moved = catalog.find(group);
        boolean due =
                moved != null && moved.movedAt() == movedAt && !moved.leaving().isEmpty();
        return moved != null && due ? catalog.with(moved.settled()) : catalog;
    }

    /** Moves all of a node's replicas, or none, and gives it no new ones. */
    public Catalog drain(String name) {
        requireUpgraded(catalog, "draining a node");
        NodeEntry node = node(name);
        Catalog next = node.draining() ? catalog : catalog.with(new NodeEntry(node.member(), node.address(), true));
        for (Placement group : catalog.groupsOn(name)) {
            if (group.nodes().contains(name)) {
                next = next.with(group.moved(name, successor(next, group, name), next.version() + 1));
            }
        }
        return next;
    }

    /** Lets a node be given replicas again. Those that it has lost stay where they are. */
    public Catalog endDraining(String name) {
        requireUpgraded(catalog, "draining a node");
        NodeEntry node = node(name);
        return node.draining() ? catalog.with(new NodeEntry(node.member(), node.address(), false)) : catalog;
    }

    public Catalog remove(String name) {
        requireUpgraded(catalog, "removing a node");
        if (catalog.node(name) == null
                && catalog.removed().stream().anyMatch(gone -> gone.node().equals(name))) {
            return catalog;
        }
        NodeEntry node = node(name);
        List<Placement> kept = catalog.groupsOn(name);
        if (!kept.isEmpty()) {
            throw cannot("%s still has replicas of %s%s; %s"
                    .formatted(
                            name,
                            kept.getFirst().title(),
                            kept.size() == 1 ? "" : " and " + (kept.size() - 1) + " more",
                            node.draining() ? "they are being moved" : "drain it first"));
        }
        Catalog next = catalog.without(node);
        for (Placement heap : catalog.heaps()) {
            next = name.equals(heap.restoringOn()) ? next.without(heap.name()) : next;
        }
        return next;
    }

    static void requireUpgraded(Catalog catalog, String request) {
        if (catalog.format() == 1) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, request + " has to wait until every node of the cluster is upgraded");
        }
    }

    /**
     * The node that takes over a drained node's replica. It is null if no other node is left, and the group may do with
     * one replica less.
     */
    private @Nullable String successor(Catalog next, Placement group, String drained) {
        List<Member> candidates = next.nodes().stream()
                .filter(node -> !node.draining() && !group.nodes().contains(node.name()))
                .map(NodeEntry::member)
                .toList();
        Placer placer = new Placer(next, group.settings(), rules);
        Member best = placer.chooseOne(candidates, up).orElse(null);
        if (best != null) {
            placer.checkRoom(best.node());
            return best.node();
        }
        int left = group.nodes().size() - 1;
        if (left < (group.isCatalog() ? 1 : rules.replicas())) {
            throw cannot("without %s there would be only %d nodes for the %d replicas of %s; add a node first"
                    .formatted(drained, left, left + 1, group.title()));
        }
        return null;
    }

    private NodeEntry node(String name) {
        NodeEntry node = catalog.node(name);
        if (node == null) {
            throw new StoreException(ErrorCode.NO_SUCH_NODE, "the cluster has no node " + Quote.of(name));
        }
        return node;
    }

    private static StoreException cannot(String reason) {
        return new StoreException(ErrorCode.CANNOT_PLACE, reason);
    }
}
