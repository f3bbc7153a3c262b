package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Listings;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Reads;
import dev.rootset.cluster.wire.Receipts;
import dev.rootset.cluster.wire.Statistics;
import dev.rootset.cluster.wire.Submissions;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.HeapRequest;
import dev.rootset.cluster.wire.proto.ListingProto;
import dev.rootset.cluster.wire.proto.PageProto;
import dev.rootset.cluster.wire.proto.ReadRequest;
import dev.rootset.cluster.wire.proto.Reply;
import dev.rootset.cluster.wire.proto.TouchRequest;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.Reading;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.request.Selection;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/**
 * Serves the requests to heaps that other nodes forward. It opens a budget for each, as a transport does for a client,
 * and the caller's leaving cancels it.
 */
public final class HeapService {
    /** What this node holds for any request on a stream of its own: its thread, its stream, and small buffers. */
    private static final int CALL_BYTES = 20 << 10;

    private final LocalHeaps local;
    private final UseReporter uses;
    private final ForwardedWrites shortWrites;

    public HeapService(LocalHeaps local, UseReporter uses) {
        this.local = local;
        this.uses = uses;
        this.shortWrites = new ForwardedWrites(local);
    }

    /** Makes a short write, without blocking. */
    public CompletableFuture<Reply.Builder> submit(UUID group, WriteProto write) {
        return shortWrites.submit(group, write);
    }

    /** Counts the reads that a follower has served. It may wait. */
    public void touch(UUID group, TouchRequest request) {
        local.led(group)
                .touch(request.getRootsList().stream().map(Values::toText).toList());
    }

    /** Reads a request from its stream, and writes the answer. */
    public void serve(Pipe pipe) throws IOException {
        try (RequestBudget budget = MemoryBudget.ofThisProcess().open(pipe::isOver)) {
            HeapRequest request = HeapRequest.parseDelimitedFrom(pipe.in());
            if (request == null) {
                throw new EOFException("the request is missing");
            }
            if (request.hasReceipt()) {
                // Its write is committed, so it is not refused. The receipt is still charged to that write's budget.
                shortWrites.sendReceipt(Values.toUuid(request.getReceipt()), pipe.out());
                return;
            }
            budget.chargeHeap(CALL_BYTES + (long) Character.BYTES * request.getSerializedSize());
            budget.<Boolean, IOException>bind(() -> {
                serve(request, Values.toUuid(request.getGroup()), pipe);
                return true;
            });
        }
    }

    private void serve(HeapRequest request, UUID group, Pipe pipe) throws IOException {
        switch (request.getKindCase()) {
            case WRITE -> {
                if (request.getWrite().getKind() == WriteProto.Kind.CREATE_BLOB) {
                    askForUpload(group, pipe);
                }
                Receipts.write(
                        local.led(group).write(Submissions.toSubmission(request.getWrite(), pipe.in())), pipe.out());
            }
            case READ -> RemoteReading.serve(read(request.getRead(), group), pipe, false);
            case READ_BLOB -> {
                Reading blob = local.readable(group).readBlob(Values.toText(request.getReadBlob()));
                RemoteReading.serve(new Answer(blob, Lifetime.PERMANENT), pipe, true);
            }
            case WATCH -> {
                ReadRequest watch = request.getWatch();
                RemoteSubscription.serve(
                        uses.watch(group, local.readable(group), Reads.toWatch(watch), Reads.toEtags(watch)), pipe);
            }
            case BACKUP -> {
                try (InputStream backup = local.backup(group)) {
                    RequestBudget.current().chargeHeap(Pipe.BUFFER_BYTES);
                    HeapReply.getDefaultInstance().writeDelimitedTo(pipe.out());
                    backup.transferTo(pipe.out());
                }
            }
            case SEED -> {
                askForUpload(group, pipe);
                local.leading(group).seed(pipe.in());
                HeapReply.getDefaultInstance().writeDelimitedTo(pipe.out());
            }
            default -> answer(request, group).build().writeDelimitedTo(pipe.out());
        }
    }

    private Answer read(ReadRequest request, UUID group) {
        Selection selection = Reads.toSelection(request);
        Answer answer = local.readable(group).read(selection, Reads.toTableEncoding(request), Reads.toEtags(request));
        uses.served(group, selection, answer.lifetime());
        return answer;
    }

    private HeapReply.Builder answer(HeapRequest request, UUID group) {
        HeapReply.Builder reply = HeapReply.newBuilder();
        return switch (request.getKindCase()) {
            case COLLECT ->
                reply.setCycle(Statistics.toProto(
                        local.led(group).collect(Values.toConstant(CycleKind.class, request.getCollect()))));
            case FIGURES ->
                reply.setFigures(Statistics.toProto(local.current(group).figures()));
            case OCCUPANCY ->
                reply.setOccupancy(ByteString.copyFrom(local.led(group).occupancy(request.getOccupancy())));
            case UNCLAIMED_WAIT_NANOS ->
                reply.setUnclaimed(
                        local.readable(group).awaitUnclaimed(Duration.ofNanos(request.getUnclaimedWaitNanos())));
            default -> reply.setPage(list(request, request.hasRetainers() ? local.led(group) : local.readable(group)));
        };
    }

    private static PageProto.Builder list(HeapRequest request, ServedHeap heap) {
        PageProto.Builder page = PageProto.newBuilder();
        return switch (request.getKindCase()) {
            case ROOTS -> {
                ListingProto asked = request.getRoots();
                yield Listings.toProto(
                        heap.listRoots(Values.toText(asked.getPrefix()), Listings.after(asked), asked.getLimit()));
            }
            case LEASE -> page.addLeases(Listings.toProto(heap.lease(Values.toText(request.getLease()))));
            case LEASES -> {
                var leases = heap.leases(
                        Listings.after(request.getLeases()), request.getLeases().getLimit());
                yield Listings.toProto(leases)
                        .addAllLeases(
                                leases.items().stream().map(Listings::toProto).toList());
            }
            case FINALIZED -> {
                ListingProto asked = request.getFinalized();
                var events =
                        heap.finalized(Listings.after(asked), asked.getLimit(), Duration.ofNanos(asked.getWaitNanos()));
                yield page.addAllEvents(events.stream().map(Listings::toProto).toList());
            }
            case WHY -> {
                StoredHeap.Reach reach = heap.why(Values.toText(request.getWhy()));
                yield reach == null ? page : page.addHolders(Listings.toProto(reach));
            }
            case RETAINERS ->
                page.addAllHolders(heap.retainers(request.getRetainers()).stream()
                        .map(Listings::toProto)
                        .toList());
            default -> throw Values.unknown("this kind of request");
        };
    }

    private void askForUpload(UUID group, Pipe pipe) throws IOException {
        local.leading(group);
        RequestBudget.current().chargeHeap(Pipe.BUFFER_BYTES);
        pipe.out().write(1);
        pipe.out().flush();
    }
}
