package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.raft.Tenant;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.file.BackupSpool;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.settings.HeapRules;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** This node's copy of one heap. A snapshot from the leader replaces the {@link GraphHeap} within. */
final class HeapCopy implements Tenant {
    private final Node node;
    private final Placement placement;
    private final HeapOptions options;

    // Changed under this.
    private volatile HeapSettings settings;
    private volatile @Nullable GraphHeap heap;

    HeapCopy(Node node, Placement placement) {
        this.node = node;
        this.placement = placement;
        this.options = node.config().storage().options();
        this.settings = placement.settings();
    }

    /** A leader that loses office must call its cycle off, which a collector cannot once it has moved objects. */
    static void checkCollector(String collector) {
        try (Heap probe = Heap.create(HeapConfig.of(HeapRules.MIN_MAX_BYTES).withCollector(collector))) {
            if (!probe.canSpareCondemned()) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER,
                        "the collector " + collector + " cannot run in a cluster: it frees objects before the other"
                                + " nodes have agreed to their deaths");
            }
        }
    }

    Replica replica() {
        return node.requireLead(placement.group());
    }

    /** The heap, if this node believes that it leads it. */
    GraphHeap led() {
        replica().requireLead();
        GraphHeap current = heap;
        if (current == null) {
            throw new StoreException(ErrorCode.UNAVAILABLE, placement.title() + " is not open on this node");
        }
        return current;
    }

    /** The heap, once this node has shown that it still leads it. */
    GraphHeap current() {
        GraphHeap current = led();
        replica().awaitCurrent();
        return current;
    }

    InputStream backup() {
        List<Path> folders = List.of(node.folder().path(), Path.of(System.getProperty("java.io.tmpdir")));
        return BackupSpool.take(node.disk(), folders, settings, current().stateMachine());
    }

    synchronized void update(HeapSettings changed) {
        GraphHeap current = heap;
        if (current != null && changed.maxBytes() != settings.maxBytes()) {
            current.setMaxBytes(changed.maxBytes());
        }
        settings = changed;
    }

    @Override
    public HeapSettings settings() {
        return settings;
    }

    @Override
    public boolean seeded() {
        return placement.seeded();
    }

    @Override
    public synchronized void open(Journal journal) throws IOException {
        GraphHeap opened = new GraphHeap(settings, options, journal);
        heap = opened;
        journal.start(opened.stateMachine());
    }

    @Override
    public synchronized void close() {
        GraphHeap closing = heap;
        heap = null;
        if (closing != null) {
            closing.close();
        }
    }

    @Override
    public boolean isStopped() {
        GraphHeap current = heap;
        return current != null && current.isStopped();
    }

    @Override
    public void committed(long nanos) {
        options.observer().journalSynced(placement.name(), nanos);
    }

    @Override
    public void checkpointed(long bytes, long nanos) {
        options.observer().checkpointed(placement.name(), bytes, nanos);
    }
}
