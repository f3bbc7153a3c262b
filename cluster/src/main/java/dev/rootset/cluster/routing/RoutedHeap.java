package dev.rootset.cluster.routing;

import dev.rootset.cluster.raft.Replica;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap.Page;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.heap.ServedHeap.Figures;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Subscription;
import dev.rootset.store.request.Watch;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A heap as any node offers it. A read runs on this node's replica if it has one, and the rest on the leader. */
public record RoutedHeap(HeapRouter route, WatchRouter watches, UseReporter uses) implements ServedHeap {
    @Override
    public HeapSettings settings() {
        return route.placements().currentPlacement(route.name()).settings();
    }

    @Override
    public Receipt write(Submission submission) {
        return RoutedWrite.write(route, submission);
    }

    @Override
    public CompletableFuture<Receipt> submit(Submission submission) {
        return RoutedWrite.submit(route, submission);
    }

    @Override
    public Answer read(Selection selection, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        return route.read((heap, group) -> {
            Answer answer = heap.read(selection, tableEncoding, ifNoneMatch);
            if (!(heap instanceof RemoteHeap)) {
                uses.served(group, selection, answer.lifetime());
            }
            return answer;
        });
    }

    @Override
    public Reading readBlob(String id) {
        return read(heap -> heap.readBlob(id));
    }

    @Override
    public RootPage listRoots(String prefix, @Nullable String after, int limit) {
        return read(heap -> heap.listRoots(prefix, after, limit));
    }

    @Override
    public Subscription watch(Watch watch, @Nullable String lastEtag) {
        return watches.watch(route, watch, lastEtag);
    }

    @Override
    public boolean awaitUnclaimed(Duration wait) {
        long start = System.nanoTime();
        return read(heap -> heap.awaitUnclaimed(wait.minusNanos(System.nanoTime() - start)));
    }

    @Override
    public void touch(List<String> roots) {
        route.lead(heap -> {
            heap.touch(roots);
            return true;
        });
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
        return route.lead(heap -> heap.retainers(limit));
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return route.lead(heap -> heap.collect(kind));
    }

    /** The leader's figures. Each node's own go to its observer. */
    @Override
    public Figures figures() {
        return route.router()
                .toLeader(
                        route::placement,
                        group -> route.local().current(group).figures(),
                        (peer, group) -> new RemoteHeap(peer, group).figures());
    }

    @Override
    public byte[] occupancy(int cells) {
        return route.lead(heap -> heap.occupancy(cells));
    }

    public InputStream backup() {
        return route.router()
                .toLeader(
                        route::placement, route.local()::backup, (peer, group) -> new RemoteHeap(peer, group).backup());
    }

    /** See {@link Replica#seed}. */
    public void seed(InputStream checkpoint) {
        Upload bytes = new Upload(checkpoint);
        route.router()
                .persist(
                        route::placement,
                        bytes::isUntouched,
                        placement -> route.router()
                                .onLeader(
                                        placement,
                                        group -> {
                                            route.local().leading(group).seed(bytes);
                                            return true;
                                        },
                                        (peer, group) -> new RemoteHeap(peer, group).seed(bytes)));
    }

    private <R extends @Nullable Object> R read(Function<ServedHeap, R> request) {
        return route.<R>read((heap, _) -> request.apply(heap));
    }
}
