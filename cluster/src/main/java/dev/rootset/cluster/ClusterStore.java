package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.control.Availability;
import dev.rootset.cluster.control.Host;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.routing.HeapReplica;
import dev.rootset.cluster.routing.RoutedHeap;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.settings.HeapRules;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All the heaps of a cluster, through one of its nodes. */
public final class ClusterStore implements Store {
    /**
     * This node's own figures for one of its replicas.
     *
     * @param heap the heap's name, or {@code _catalog}
     * @param leaderChanges since the replica was opened
     * @param lagEntries on the leader, how far its slowest follower trails; otherwise 0
     */
    public record ReplicaFigures(String heap, boolean hasLeader, boolean leads, long leaderChanges, long lagEntries) {}

    private final Node node;
    private final Host host;

    private ClusterStore(Node node) {
        this.node = node;
        this.host = node.host;
    }

    /**
     * Locks the data folder, listens for the other nodes, and returns. The rest goes on in the background.
     *
     * @throws IOException if the folder or the port cannot be used
     * @throws IllegalArgumentException if the default heap's settings are wrong
     */
    public static ClusterStore open(ClusterConfig config) throws IOException {
        ClusterConfig.Storage storage = config.storage();
        try {
            HeapRules.check(DEFAULT_HEAP, storage.defaultCollector(), storage.defaultMaxBytes());
            HeapReplica.checkCollector(storage.defaultCollector());
            HeapSettings heap = new HeapSettings(DEFAULT_HEAP, storage.defaultCollector(), storage.defaultMaxBytes());
            HeapRules.checkBudget(heap, 0, storage.memoryBudgetBytes());
        } catch (StoreException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
        if (Files.isDirectory(storage.dataDir().resolve("heaps"))) {
            throw new IOException(storage.dataDir() + " holds a single node's heaps, which a cluster would not serve;"
                    + " start it on an empty folder, and restore their backups into it");
        }
        ClusterStore store = new ClusterStore(new Node(config));
        try {
            store.node.start();
        } catch (IOException e) {
            store.close();
            throw e;
        }
        return store;
    }

    /** Whether this node's replicas have caught up since it started. It serves what it can before that. */
    @Override
    public boolean ready() {
        return node.readiness.isReady();
    }

    @Override
    public List<HeapSettings> heaps() {
        return node.catalog.current().visible().stream()
                .map(Placement::settings)
                .toList();
    }

    @Override
    public ServedHeap heap(String name) {
        HeapRules.checkName(name);
        return routed(node.catalog.placement(name).name());
    }

    @Override
    public boolean putHeap(String name, @Nullable String collector, @Nullable Long maxBytes) {
        HeapRules.check(name, collector, maxBytes);
        if (collector != null) {
            HeapReplica.checkCollector(collector);
        }
        HeapChanges.Change change = node.catalog.put(name, collector, maxBytes);
        node.nodes.announce(change);
        return change.created();
    }

    @Override
    public void dropHeap(String name) {
        HeapRules.checkDroppable(name);
        HeapChanges.Change change = node.catalog.drop(name);
        int unaware = change.heap().hosts().size() - node.nodes.announce(change);
        if (unaware >= change.heap().majority()) {
            throw new StoreException(
                    ErrorCode.OUTCOME_UNKNOWN,
                    "heap '" + name + "' is dropped, but most of its nodes have not heard that and may still serve it");
        }
    }

    @Override
    public InputStream backup(String name) {
        HeapRules.checkName(name);
        return routed(name).backup();
    }

    @Override
    public void restore(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup) {
        HeapRules.check(name, collector, maxBytes);
        node.restores.restore(name, collector, maxBytes, backup);
    }

    /**
     * Begins to move a replica from one node to another. This and the three methods below may be repeated.
     *
     * @param heap a heap's name, or {@code _catalog}
     */
    public void move(String heap, String from, String to) {
        if (!heap.equals(Catalog.NAME)) {
            HeapRules.checkName(heap);
        }
        node.catalog.move(heap, from, to);
    }

    /** Begins to move all of a node's replicas to others, and gives it no new ones. */
    public void drain(String name) {
        node.catalog.drain(name);
    }

    /** Lets a node be given replicas again. */
    public void endDraining(String name) {
        node.catalog.endDraining(name);
    }

    /** Takes a node that has no replicas out of the cluster. */
    public void remove(String name) {
        node.catalog.remove(name);
    }

    /** The names of the cluster's nodes. */
    public List<String> members() {
        return host.peers().members();
    }

    /** How many heaps, the catalog among them, no node within reach serves. It does not block. */
    public long unservedHeaps() {
        return new Availability(host).countUnserved();
    }

    /** How many damaged replicas this node has set aside, to have them rebuilt, since it started. */
    public long repairs() {
        return node.reconciler.repairs();
    }

    /** The cluster's status. It asks every node, which takes up to two election timeouts. */
    public ClusterStatus status() {
        return new StatusQuery(host, node.nodes).run();
    }

    /** The figures of this node's replicas. It does not block. */
    public List<ReplicaFigures> replicas() {
        List<ReplicaFigures> figures = new ArrayList<>();
        for (Placement placement : node.reconciler.groups()) {
            Replica replica = host.raft().replica(placement.group());
            figures.add(
                    replica == null
                            ? new ReplicaFigures(placement.name(), false, false, 0, 0)
                            : new ReplicaFigures(
                                    placement.name(),
                                    replica.leader() != null,
                                    replica.leads(),
                                    replica.leaderChanges(),
                                    replica.lagEntries()));
        }
        return figures;
    }

    /** Whether the node of this name answered its last heartbeat, or is this one. */
    public boolean isUp(String name) {
        return host.peers().isUp(name);
    }

    /** How many requests this node has sent on to another. */
    public long forwardedRequests() {
        return host.router().forwarded();
    }

    @Override
    public void close() {
        try {
            node.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Node node() {
        return node;
    }

    private RoutedHeap routed(String name) {
        return host.routed(name, node.catalog);
    }
}
