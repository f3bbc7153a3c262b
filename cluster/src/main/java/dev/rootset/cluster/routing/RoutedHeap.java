package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.raft.Replica;
import dev.rootset.cluster.wire.WriteResults;
import dev.rootset.cluster.wire.Writes;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap.Page;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.heap.ServedHeap.Figures;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A heap as any node offers it. A read runs on this node's replica if it has one, and the rest on the leader. */
public record RoutedHeap(String name, Placements placements, Router router, LocalHeaps local) implements ServedHeap {
    /** About what a virtual thread that waits for a leader keeps on the Java heap. */
    private static final int THREAD_BYTES = 16 << 10;

    @Override
    public HeapSettings settings() {
        return placements.currentPlacement(name).settings();
    }

    @Override
    public WriteResult write(Write write) {
        if (write instanceof Write.CreateBlob blob) {
            Upload bytes = new Upload(blob.bytes());
            Write once = new Write.CreateBlob(bytes, blob.lease());
            return router.persist(
                    this::placement, bytes::isUntouched, placement -> onLeader(placement, heap -> heap.write(once)));
        }
        return lead(heap -> heap.write(write));
    }

    /** The first attempt at a short write takes no thread. Any further ones are made from its message. */
    @Override
    public CompletableFuture<WriteResult> submit(Write write) {
        if (!Writes.isShort(write)) {
            return CompletableFuture.completedFuture(write(write));
        }
        WriteProto message = Writes.toProto(write);
        CompletableFuture<WriteResult> first;
        try {
            first = router.onLeader(
                    placement(),
                    group -> local.led(group).submit(write),
                    (peer, group) -> new RemoteHeap(peer, group).submit(message));
        } catch (StoreException refusal) {
            first = CompletableFuture.failedFuture(refusal);
        }
        return first.exceptionallyCompose(failure -> isRefusedForNow(failure)
                ? CompletableFuture.supplyAsync(() -> writeAgain(message), Thread::startVirtualThread)
                : CompletableFuture.failedFuture(failure));
    }

    @Override
    public Reading read(Read read, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        return read(heap -> heap.read(read, tableEncoding, ifNoneMatch));
    }

    @Override
    public Reading readBlob(String id) {
        return read(heap -> heap.readBlob(id));
    }

    @Override
    public Page<Root> roots(String prefix, @Nullable String after, int limit) {
        return read(heap -> heap.roots(prefix, after, limit));
    }

    @Override
    public Lease lease(String id) {
        return read(heap -> heap.lease(id));
    }

    @Override
    public Page<Lease> leases(@Nullable String after, int limit) {
        return read(heap -> heap.leases(after, limit));
    }

    @Override
    public List<Finalized> finalized(@Nullable String after, int limit, Duration wait) {
        long start = System.nanoTime();
        return read(heap -> heap.finalized(after, limit, wait.minusNanos(System.nanoTime() - start)));
    }

    @Override
    public @Nullable Reach why(String id) {
        return this.<@Nullable Reach>read(heap -> heap.why(id));
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return lead(heap -> heap.retainers(limit));
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return lead(heap -> heap.collect(kind));
    }

    /** The leader's figures. Each node's own go to its observer. */
    @Override
    public Figures figures() {
        return router.toLeader(
                this::placement,
                group -> local.current(group).figures(),
                (peer, group) -> new RemoteHeap(peer, group).figures());
    }

    @Override
    public byte[] occupancy(int cells) {
        return lead(heap -> heap.occupancy(cells));
    }

    public InputStream backup() {
        return router.toLeader(this::placement, local::backup, (peer, group) -> new RemoteHeap(peer, group).backup());
    }

    /** See {@link Replica#seed}. */
    public void seed(InputStream checkpoint) {
        Upload bytes = new Upload(checkpoint);
        router.persist(
                this::placement,
                bytes::isUntouched,
                placement -> router.onLeader(
                        placement,
                        group -> {
                            local.leading(group).seed(bytes);
                            return true;
                        },
                        (peer, group) -> new RemoteHeap(peer, group).seed(bytes)));
    }

    private Placement placement() {
        return placements.placement(name);
    }

    /** The request's own budget belongs to its event loop, so this has another, which the result outlasts as a copy. */
    private WriteResult writeAgain(WriteProto message) {
        try (RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false)) {
            budget.hold(THREAD_BYTES);
            return WriteResults.toResult(WriteResults.toProto(budget.bind(() -> write(Writes.toWrite(message)))));
        }
    }

    private <R extends @Nullable Object> R lead(Function<ServedHeap, R> request) {
        return router.<R>persist(this::placement, () -> true, placement -> this.<R>onLeader(placement, request));
    }

    private <R extends @Nullable Object> R read(Function<ServedHeap, R> request) {
        return router.<R>persist(this::placement, () -> true, placement -> {
            try {
                ServedHeap followed = local.followed(placement.group());
                if (followed != null) {
                    return request.apply(followed);
                }
            } catch (StoreException refusal) {
                if (!isRefusedForNow(refusal)) {
                    throw refusal;
                }
            }
            return this.<R>onLeader(placement, request);
        });
    }

    private <R extends @Nullable Object> R onLeader(Placement placement, Function<ServedHeap, R> request) {
        return router.<R>onLeader(
                placement,
                group -> request.apply(local.led(group)),
                (peer, group) -> request.apply(new RemoteHeap(peer, group)));
    }

    private static boolean isRefusedForNow(Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        return cause instanceof StoreException refusal && refusal.code() == ErrorCode.UNAVAILABLE;
    }
}
