package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Listings;
import dev.rootset.cluster.wire.Pipe;
import dev.rootset.cluster.wire.Reads;
import dev.rootset.cluster.wire.Statistics;
import dev.rootset.cluster.wire.Values;
import dev.rootset.cluster.wire.WriteResults;
import dev.rootset.cluster.wire.Writes;
import dev.rootset.cluster.wire.proto.HeapReply;
import dev.rootset.cluster.wire.proto.HeapRequest;
import dev.rootset.cluster.wire.proto.ListingProto;
import dev.rootset.cluster.wire.proto.PageProto;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.cluster.wire.proto.WriteResultProto;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.WouldBlockException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/**
 * Serves the requests to heaps that other nodes forward. It opens a budget for each, as a transport does for a client,
 * and the caller's leaving cancels it.
 */
public final class HeapService {
    /** What it holds for any request on a stream of its own: its thread, its stream, and small buffers. */
    private static final int CALL_BYTES = 20 << 10;

    /** What it holds for a short write, beside its body. */
    private static final int SHORT_WRITE_BYTES = 1 << 10;

    private final LocalHeaps local;

    /**
     * Tries short writes as an event loop does; one that has to wait moves to a thread of its own. On the network's thread
     * a crowd of them would delay the heartbeats, and cause elections.
     */
    private final Executor loop = new ThreadPoolExecutor(
            0,
            1,
            1,
            TimeUnit.MINUTES,
            new LinkedBlockingQueue<>(),
            Thread.ofPlatform().daemon().name("rootset-forwarded-writes").factory());

    public HeapService(LocalHeaps local) {
        this.local = local;
    }

    /** Makes a short write, and waits for nothing. */
    public CompletableFuture<WriteResultProto> submit(UUID group, WriteProto write) {
        RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false);
        budget.hold(SHORT_WRITE_BYTES + write.getSerializedSize());
        Function<Boolean, CompletableFuture<WriteResult>> attempt = mayBlock -> {
            budget.setMayBlock(mayBlock);
            return budget.bind(() -> local.led(group).submit(Writes.toWrite(write)));
        };
        return CompletableFuture.completedFuture(false)
                .thenComposeAsync(attempt, loop)
                .exceptionallyCompose(failure -> failure.getCause() instanceof WouldBlockException
                        ? CompletableFuture.completedFuture(true).thenComposeAsync(attempt, Thread::startVirtualThread)
                        : CompletableFuture.failedFuture(failure))
                .thenApply(WriteResults::toProto)
                .whenComplete((_, _) -> budget.close());
    }

    /** Reads a request from its stream, and writes the answer. */
    public void serve(Pipe pipe) throws IOException {
        try (RequestBudget budget = MemoryBudget.ofThisProcess().open(pipe::isOver)) {
            HeapRequest request = HeapRequest.parseDelimitedFrom(pipe.in());
            if (request == null) {
                throw new EOFException("the request is missing");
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
                WriteResults.write(local.led(group).write(Writes.toWrite(request.getWrite(), pipe.in())), pipe.out());
            }
            case READ -> RemoteReading.serve(Reads.open(request.getRead(), local.readable(group)), pipe, false);
            case READ_BLOB ->
                RemoteReading.serve(local.readable(group).readBlob(Values.toText(request.getReadBlob())), pipe, true);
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
            default -> reply.setPage(list(request, request.hasRetainers() ? local.led(group) : local.readable(group)));
        };
    }

    private static PageProto.Builder list(HeapRequest request, StoredHeap heap) {
        PageProto.Builder page = PageProto.newBuilder();
        return switch (request.getKindCase()) {
            case ROOTS -> {
                ListingProto asked = request.getRoots();
                var roots = heap.roots(Values.toText(asked.getPrefix()), after(asked), asked.getLimit());
                yield Listings.toProto(roots)
                        .addAllRoots(
                                roots.items().stream().map(Listings::toProto).toList());
            }
            case LEASE -> page.addLeases(Listings.toProto(heap.lease(Values.toText(request.getLease()))));
            case LEASES -> {
                var leases = heap.leases(
                        after(request.getLeases()), request.getLeases().getLimit());
                yield Listings.toProto(leases)
                        .addAllLeases(
                                leases.items().stream().map(Listings::toProto).toList());
            }
            case FINALIZED -> {
                ListingProto asked = request.getFinalized();
                var events = heap.finalized(after(asked), asked.getLimit(), Duration.ofNanos(asked.getWaitNanos()));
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

    private static @Nullable String after(ListingProto listing) {
        return Values.textIf(listing.hasAfter(), listing.getAfter());
    }

    private void askForUpload(UUID group, Pipe pipe) throws IOException {
        local.leading(group);
        RequestBudget.current().chargeHeap(Pipe.BUFFER_BYTES);
        pipe.out().write(1);
        pipe.out().flush();
    }
}
