package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Listings;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Reads;
import dev.rootset.cluster.wire.Statistics;
import dev.rootset.cluster.wire.Submissions;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.Empty;
import dev.rootset.cluster.wire.proto.HeapRequest;
import dev.rootset.cluster.wire.proto.PageProto;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.cluster.wire.proto.TouchRequest;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap.Page;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.heap.ServedHeap.Figures;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.RootPage;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Submission;
import dev.rootset.store.request.Watch;
import java.io.FilterInputStream;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A heap on one other node. Each request is made once, and fails as a {@link Peer}'s does. What comes back is charged to
 * the current budget; {@link HeapService} is the other end.
 */
record RemoteHeap(Peer peer, UUID group) implements ServedHeap {
    /** About how much larger a listing is as objects than as bytes. */
    private static final int OBJECT_BYTES_PER_BYTE = 3;

    @Override
    public HeapSettings settings() {
        throw new UnsupportedOperationException("the catalog has a heap's settings");
    }

    @Override
    public Receipt write(Submission submission) {
        return new RemoteWrites(peer, group).write(submission);
    }

    @Override
    public CompletableFuture<Receipt> submit(Submission submission) {
        return Submissions.isShort(submission)
                ? new RemoteWrites(peer, group).submit(Submissions.toProto(submission))
                : CompletableFuture.completedFuture(write(submission));
    }

    @Override
    public Answer read(Selection selection, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        return call(
                        request().setRead(Reads.toProto(selection, tableEncoding, ifNoneMatch)),
                        (reply, pipe) -> new RemoteReading(reply.getHead(), pipe, peer, false))
                .toAnswer();
    }

    @Override
    public Reading readBlob(String id) {
        return call(
                request().setReadBlob(Values.toBytes(id)),
                (reply, pipe) -> new RemoteReading(reply.getHead(), pipe, peer, true));
    }

    @Override
    public RootPage listRoots(String prefix, @Nullable String after, int limit) {
        return Listings.toRootPage(
                page(request().setRoots(Listings.listing(after, limit).setPrefix(Values.toBytes(prefix)))));
    }

    @Override
    public RemoteSubscription watch(Watch watch, @Nullable String lastEtag) {
        return new RemoteSubscription(
                peer, request().setWatch(Reads.toProto(watch, lastEtag)).build());
    }

    @Override
    public boolean awaitUnclaimed(Duration wait) {
        return call(
                request().setUnclaimedWaitNanos(TimeUnit.NANOSECONDS.convert(wait)),
                (reply, _) -> reply.getUnclaimed());
    }

    @Override
    public void touch(List<String> roots) {
        TouchRequest.Builder touch = TouchRequest.newBuilder()
                .addAllRoots(roots.stream().map(Values::toBytes).toList());
        var _ = Outcomes.await(
                peer.ask(Request.newBuilder().setGroup(Values.toProto(group)).setTouch(touch), false));
    }

    @Override
    public Lease lease(String id) {
        return Listings.toLease(page(request().setLease(Values.toBytes(id))).getLeases(0));
    }

    @Override
    public Page<Lease> leases(@Nullable String after, int limit) {
        PageProto page = page(request().setLeases(Listings.listing(after, limit)));
        return Listings.toPage(page, page.getLeasesList().stream().map(Listings::toLease));
    }

    @Override
    public List<Finalized> finalized(@Nullable String after, int limit, Duration wait) {
        PageProto page = page(request()
                .setFinalized(Listings.listing(after, limit).setWaitNanos(TimeUnit.NANOSECONDS.convert(wait))));
        return page.getEventsList().stream().map(Listings::toEvent).toList();
    }

    @Override
    public @Nullable Reach why(String id) {
        PageProto page = page(request().setWhy(Values.toBytes(id)));
        return page.getHoldersCount() == 0 ? null : Listings.toReach(page.getHolders(0));
    }

    @Override
    public List<Retainer> retainers(int limit) {
        return page(request().setRetainers(limit)).getHoldersList().stream()
                .map(Listings::toRetainer)
                .toList();
    }

    @Override
    public CycleReport collect(CycleKind kind) {
        return call(request().setCollect(kind.name()), (reply, _) -> Statistics.toReport(reply.getCycle()));
    }

    @Override
    public Figures figures() {
        return call(
                request().setFigures(Empty.getDefaultInstance()),
                (reply, _) -> Statistics.toFigures(reply.getFigures()));
    }

    @Override
    public byte[] occupancy(int cells) {
        return call(
                request().setOccupancy(cells),
                (reply, _) -> reply.getOccupancy().toByteArray());
    }

    InputStream backup() {
        return call(request().setBackup(Empty.getDefaultInstance()), (_, pipe) -> {
            RequestBudget.current().chargeHeap(Pipe.BUFFER_BYTES);
            RequestBudget.current().chargeNative(Pipe.WINDOW_BYTES);
            return new FilterInputStream(pipe.in()) {
                @Override
                public void close() {
                    pipe.close();
                }
            };
        });
    }

    boolean seed(InputStream checkpoint) {
        return calls().call(
                        request().setSeed(Empty.getDefaultInstance()),
                        pipe -> RemoteCalls.upload(checkpoint, pipe),
                        (_, _) -> true);
    }

    private HeapRequest.Builder request() {
        return calls().request();
    }

    private PageProto page(HeapRequest.Builder request) {
        return call(request, (reply, pipe) -> {
            RequestBudget.current().chargeHeap(pipe.receivedBytes() * OBJECT_BYTES_PER_BYTE);
            return reply.getPage();
        });
    }

    private <R> R call(HeapRequest.Builder request, RemoteCalls.Receiver<R> receiver) {
        return calls().call(request, receiver);
    }

    private RemoteCalls calls() {
        return new RemoteCalls(peer, group);
    }
}
