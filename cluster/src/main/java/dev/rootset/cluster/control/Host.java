package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.NodeFolder;
import dev.rootset.cluster.raft.RaftNode;
import dev.rootset.cluster.raft.Timeouts;
import dev.rootset.cluster.routing.HeapRouter;
import dev.rootset.cluster.routing.LocalHeaps;
import dev.rootset.cluster.routing.Peers;
import dev.rootset.cluster.routing.Placements;
import dev.rootset.cluster.routing.RoutedHeap;
import dev.rootset.cluster.routing.Router;
import dev.rootset.cluster.routing.UseReporter;
import dev.rootset.cluster.routing.WatchRouter;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.StoreException;
import java.util.List;

/** The parts of a node that this package works with. */
public record Host(
        NodeFolder folder,
        RaftNode raft,
        Peers peers,
        Router router,
        LocalHeaps heaps,
        WatchRouter watches,
        UseReporter uses,
        Timeouts timeouts,
        HeapOptions options) {
    public String name() {
        return folder.self().node();
    }

    /** A heap as this node offers it, wherever it lives. */
    public RoutedHeap routed(String heap, Placements placements) {
        return new RoutedHeap(new HeapRouter(heap, placements, router, heaps), watches, uses);
    }

    /** The latest catalog that this node has heard of. Throws {@link StoreException} if there is none. */
    public Catalog catalog() {
        Catalog catalog = folder.catalog();
        if (catalog == null) {
            List<String> down = peers.configured().stream()
                    .filter(name -> !peers.isUp(name))
                    .toList();
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    (folder.isInDoubt() ? "this node has lost its catalog" : "the cluster has not formed yet")
                            + (down.isEmpty() ? "" : ": it waits for " + String.join(", ", down)));
        }
        return catalog;
    }

    /** Whether an admin has taken this node out of the cluster. */
    public boolean isRemoved() {
        Catalog catalog = folder.catalog();
        return catalog != null && catalog.removed().contains(folder.self());
    }
}
