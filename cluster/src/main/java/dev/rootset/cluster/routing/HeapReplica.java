package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Tenant;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.settings.HeapRules;
import java.io.IOException;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** This node's replica of one heap. A snapshot from the leader replaces the {@link GraphHeap} within. */
public final class HeapReplica implements Tenant {
    private final Placement placement;
    private final HeapOptions options;
    private final IntSupplier clusterFormat;

    // Guarded by this for writing.
    private volatile HeapSettings settings;
    private volatile @Nullable GraphHeap heap;

    public HeapReplica(Placement placement, HeapOptions options, IntSupplier clusterFormat) {
        this.placement = placement;
        this.options = options;
        this.clusterFormat = clusterFormat;
        this.settings = placement.settings();
    }

    /**
     * Refuses a collector that cannot run in a cluster. A leader that loses its lead must call its cycle off, which a
     * collector cannot do once it has moved objects.
     */
    public static void checkCollector(String collector) {
        try (Heap probe = Heap.create(HeapConfig.of(HeapRules.MIN_MAX_BYTES).withCollector(collector))) {
            if (!probe.canSpareCondemned()) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER,
                        "the collector " + collector + " cannot run in a cluster: it frees objects before the other"
                                + " nodes have agreed to their deaths");
            }
        }
    }

    /** The heap as it is now. Throws {@link StoreException} if it is not open. */
    public GraphHeap heap() {
        GraphHeap current = heap;
        if (current == null) {
            throw new StoreException(ErrorCode.UNAVAILABLE, placement.title() + " is not open on this node");
        }
        return current;
    }

    /** Follows the catalog: takes a new limit, and on the leader logs an upgrade that the cluster has come to allow. */
    public synchronized void update(HeapSettings changed) {
        GraphHeap current = heap;
        if (current != null && changed.maxBytes() != settings.maxBytes()) {
            current.setMaxBytes(changed.maxBytes());
        }
        settings = changed;
        try {
            if (current != null) {
                current.upgradeIfDue();
            }
        } catch (StoreException _) {
            // The term has ended, and the next one begins with the upgrade.
        }
    }

    /** Whether it would give the same answers as its leader, ETags included. */
    boolean mayServeReads() {
        GraphHeap current = heap;
        return current != null && current.format() > 1;
    }

    @Override
    public int format() {
        return clusterFormat.getAsInt();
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
