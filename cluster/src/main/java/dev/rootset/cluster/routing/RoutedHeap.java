package dev.rootset.cluster;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A heap as any node offers it: each call runs on its leader. */
record RoutedHeap(String name, Router router) implements ServedHeap {
    @Override
    public HeapSettings settings() {
        return router.currentPlacement(name).settings();
    }

    @Override
    public WriteResult write(Write write) {
        if (write instanceof Write.CreateBlob blob) {
            Upload bytes = new Upload(blob.bytes());
            Call.Apply call = new Call.Apply(new Write.CreateBlob(bytes, blob.lease()));
            return router.route(() -> router.placement(name), call, bytes::isUntouched);
        }
        return router.toHeap(name, new Call.Apply(write));
    }

    @Override
    public Reading read(Read read, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        return router.toHeap(name, new Call.ReadGraph(read, tableEncoding, ifNoneMatch));
    }

    @Override
    public Reading readBlob(String id) {
        return router.toHeap(name, new Call.ReadBlob(id));
    }

    @Override
    public Page<Root> roots(String prefix, @Nullable String after, int limit) {
        return router.toHeap(name, new Call.Roots(prefix, after, limit));
    }

    @Override
    public Lease lease(String id) {
        return router.toHeap(name, new Call.OneLease(id));
    }

    @Override
    public Page<Lease> leases(@Nullable String after, int limit) {
        return router.toHeap(name, new Call.Leases(after, limit));
    }

    @Override
    public List<Finalized> finalized(@Nullable String after, int limit, Duration wait) {
        return router.toHeap(name, new Call.Finalized(after, limit, wait));
    }

    @Override
    public @Nullable Reach why(String id) {
        List<Reach> paths = router.toHeap(name, new Call.Why(id));
        return paths.isEmpty() ? null : paths.getFirst();
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return router.toHeap(name, new Call.Retainers(limit));
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return router.toHeap(name, new Call.Collect(kind));
    }

    /** The leader's figures. Each node's own go to its observer. */
    @Override
    public Figures figures() {
        return router.toHeap(name, new Call.Figures());
    }

    @Override
    public byte[] occupancy(int cells) {
        return router.toHeap(name, new Call.Occupancy(cells));
    }
}
