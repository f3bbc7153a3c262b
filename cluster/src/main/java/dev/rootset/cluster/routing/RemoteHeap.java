package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Listings;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Reads;
import dev.rootset.cluster.wire.Statistics;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.WriteResults;
import dev.rootset.cluster.wire.Writes;
import dev.rootset.cluster.wire.proto.Empty;
import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.HeapRequest;
import dev.rootset.cluster.wire.proto.ListingProto;
import dev.rootset.cluster.wire.proto.PageProto;
import dev.rootset.cluster.wire.proto.Request;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.gc.CycleKind;
import dev.rootset.gc.CycleReport;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Lease;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap.Page;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.heap.ServedHeap.Figures;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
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
    private static final int COPY_BYTES = 64 << 10;

    /** About how much larger a listing is as objects than as bytes. */
    private static final int OBJECT_BYTES_PER_BYTE = 3;

    /** Sends what follows a request. */
    private interface Sender {
        void send(Pipe pipe) throws IOException;
    }

    /** Takes a reply and what follows it. An answer that is {@link AutoCloseable} takes the pipe over. */
    private interface Receiver<R> {
        R receive(HeapReply reply, Pipe pipe) throws IOException;
    }

    @Override
    public HeapSettings settings() {
        throw new UnsupportedOperationException("the catalog has a heap's settings");
    }

    @Override
    public WriteResult write(Write write) {
        WriteProto message = Writes.toProto(write);
        if (Writes.isShort(write)) {
            return Outcomes.await(submit(message));
        }
        Sender rest = write instanceof Write.CreateBlob blob
                ? pipe -> upload(blob.bytes(), pipe)
                : pipe -> Writes.writeFollowing(write, pipe.out());
        return call(
                request().setWrite(message), rest, (reply, pipe) -> WriteResults.read(reply.getWritten(), pipe.in()));
    }

    /** Sends a {@linkplain Writes#isShort short} write. */
    CompletableFuture<WriteResult> submit(WriteProto write) {
        return peer.ask(Request.newBuilder().setGroup(Values.toProto(group)).setWrite(write), true)
                .thenApply(reply -> WriteResults.toResult(reply.getWritten()));
    }

    @Override
    public Reading read(Read read, GraphEncoding tableEncoding, @Nullable String ifNoneMatch) {
        return call(
                request().setRead(Reads.toProto(read, tableEncoding, ifNoneMatch)),
                (reply, pipe) -> new RemoteReading(Reads.toHead(reply.getHead()), pipe, peer, false));
    }

    @Override
    public Reading readBlob(String id) {
        return call(
                request().setReadBlob(Values.toBytes(id)),
                (reply, pipe) -> new RemoteReading(Reads.toHead(reply.getHead()), pipe, peer, true));
    }

    @Override
    public Page<Root> roots(String prefix, @Nullable String after, int limit) {
        PageProto page = page(request().setRoots(listing(after, limit).setPrefix(Values.toBytes(prefix))));
        return Listings.toPage(page, page.getRootsList().stream().map(Listings::toRoot));
    }

    @Override
    public Lease lease(String id) {
        return Listings.toLease(page(request().setLease(Values.toBytes(id))).getLeases(0));
    }

    @Override
    public Page<Lease> leases(@Nullable String after, int limit) {
        PageProto page = page(request().setLeases(listing(after, limit)));
        return Listings.toPage(page, page.getLeasesList().stream().map(Listings::toLease));
    }

    @Override
    public List<Finalized> finalized(@Nullable String after, int limit, Duration wait) {
        PageProto page =
                page(request().setFinalized(listing(after, limit).setWaitNanos(TimeUnit.NANOSECONDS.convert(wait))));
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
        return call(request().setSeed(Empty.getDefaultInstance()), pipe -> upload(checkpoint, pipe), (_, _) -> true);
    }

    private HeapRequest.Builder request() {
        return HeapRequest.newBuilder().setGroup(Values.toProto(group));
    }

    private static ListingProto.Builder listing(@Nullable String after, int limit) {
        ListingProto.Builder listing = ListingProto.newBuilder().setLimit(limit);
        Values.setText(after, listing::setAfter);
        return listing;
    }

    private PageProto page(HeapRequest.Builder request) {
        return call(request, (reply, pipe) -> {
            RequestBudget.current().chargeHeap(pipe.receivedBytes() * OBJECT_BYTES_PER_BYTE);
            return reply.getPage();
        });
    }

    private <R> R call(HeapRequest.Builder request, Receiver<R> receiver) {
        return call(request, _ -> {}, receiver);
    }

    private <R> R call(HeapRequest.Builder request, Sender rest, Receiver<R> receiver) {
        Pipe pipe = null;
        boolean mayHaveChanged = false;
        try {
            pipe = peer.open();
            send(request.build(), rest, pipe);
            mayHaveChanged = request.hasWrite();
            if (request.hasReadBlob()) {
                pipe.out().flush();
            } else {
                pipe.finish();
            }
            // A write is heard to its end.
            pipe.awaitInput((request.hasWrite() ? RequestBudget.unlimited() : RequestBudget.current())::checkCancelled);
            HeapReply reply = HeapReply.parseDelimitedFrom(pipe.in());
            if (reply == null) {
                throw new EOFException("its answer ends early");
            }
            R answer = receiver.receive(reply, pipe);
            if (answer instanceof AutoCloseable) {
                pipe = null;
            } else {
                pipe.awaitEnd();
            }
            return answer;
        } catch (IOException e) {
            throw peer.lost(e, mayHaveChanged);
        } finally {
            if (pipe != null) {
                pipe.close();
            }
        }
    }

    private static void send(HeapRequest request, Sender rest, Pipe pipe) throws IOException {
        try {
            request.writeDelimitedTo(pipe.out());
            rest.send(pipe);
        } catch (IOException e) {
            // The callee may have stopped listening in order to refuse, and reading throws that refusal.
            if (pipe.isOver()) {
                var _ = pipe.in().read();
            }
            throw e;
        }
    }

    /** The bytes can be read only once, so they are kept for another node until this one says that it leads. */
    private static void upload(InputStream source, Pipe pipe) throws IOException {
        pipe.out().flush();
        if (pipe.in().read() < 0) {
            throw new EOFException("its answer ends early");
        }
        byte[] buffer = new byte[COPY_BYTES];
        for (int count = readSource(source, buffer); count >= 0; count = readSource(source, buffer)) {
            pipe.out().write(buffer, 0, count);
        }
        pipe.out().flush();
    }

    /** The client's failure is kept apart from the other node's. */
    private static int readSource(InputStream source, byte[] buffer) {
        try {
            return source.read(buffer);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
