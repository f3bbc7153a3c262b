package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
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
    /** How long a heap's nodes get to carry out a change to it, in election timeouts. */
    private static final double OBEY_LIMIT = 10;

    /**
     * This node's own figures for one of its replicas.
     *
     * @param heap the heap's name, or {@code _catalog}
     * @param leaderChanges since the replica was opened
     * @param lagEntries on the leader, how far its slowest follower trails; otherwise 0
     */
    public record ReplicaFigures(String heap, boolean hasLeader, boolean leads, long leaderChanges, long lagEntries) {}

    private final Node node;
    private final Router router;
    private final Restores restores;

    private ClusterStore(Node node) {
        this.node = node;
        this.router = node.router();
        this.restores = new Restores(node);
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
            HeapCopy.checkCollector(storage.defaultCollector());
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
            store.node.start(store.restores::dropAbandoned);
        } catch (IOException e) {
            store.close();
            throw e;
        }
        return store;
    }

    /** Whether this node's replicas have caught up since it started. It serves what it can before that. */
    @Override
    public boolean ready() {
        return node.steward().ready();
    }

    @Override
    public List<HeapSettings> heaps() {
        return router.currentCatalog().visible().stream()
                .map(Placement::settings)
                .toList();
    }

    @Override
    public ServedHeap heap(String name) {
        HeapRules.checkName(name);
        return new RoutedHeap(router.placement(name).name(), router);
    }

    @Override
    public boolean putHeap(String name, @Nullable String collector, @Nullable Long maxBytes) {
        HeapRules.check(name, collector, maxBytes);
        if (collector != null) {
            HeapCopy.checkCollector(collector);
        }
        Registrar.Change change = router.change(new Call.PutHeap(name, collector, maxBytes));
        announce(node, change);
        return change.created();
    }

    @Override
    public void dropHeap(String name) {
        HeapRules.checkDroppable(name);
        Registrar.Change change = router.change(new Call.DropHeap(name));
        int unaware = change.heap().founders().size() - announce(node, change);
        if (unaware >= change.heap().majority()) {
            throw new StoreException(
                    ErrorCode.OUTCOME_UNKNOWN,
                    "heap '" + name + "' is dropped, but most of its nodes have not heard that and may still serve it");
        }
    }

    @Override
    public InputStream backup(String name) {
        HeapRules.checkName(name);
        return router.toHeap(name, new Call.Backup());
    }

    @Override
    public void restore(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup) {
        HeapRules.check(name, collector, maxBytes);
        restores.restore(name, collector, maxBytes, backup);
    }

    /** Asks every node; takes up to two election timeouts. */
    public ClusterStatus status() {
        return ClusterStatus.gather(node);
    }

    /** Waits for nothing. */
    public List<ReplicaFigures> replicas() {
        List<ReplicaFigures> figures = new ArrayList<>();
        for (Placement placement : node.steward().mine()) {
            Replica replica = node.raft().replica(placement.group());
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

    /** Whether the node of this name answered its last greeting, or is this one. */
    public boolean isUp(String name) {
        return node.isUp(name);
    }

    /** How many calls this node has sent on to another. */
    public long forwardedRequests() {
        return router.forwarded();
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

    /** Tells a heap's nodes of a change, and returns how many carried it out. The others will hear in a greeting. */
    static int announce(Node node, Registrar.Change change) {
        return node.askAll(
                        change.heap().nodes(),
                        new Call.Obey(change.catalog()),
                        node.config().timeouts(OBEY_LIMIT))
                .size();
    }
}
