package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.service.grpc.graph.Payload;
import dev.rootset.service.heaps.LongPolls;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Write;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.AcknowledgeFinalizedRequest;
import dev.rootset.v1.ClaimFinalizedRequest;
import dev.rootset.v1.ClaimFinalizedResponse;
import dev.rootset.v1.DeleteFinalizerRequest;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.ListFinalizedRequest;
import dev.rootset.v1.ListFinalizedResponse;
import dev.rootset.v1.PutFinalizerRequest;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WriteResponse;
import java.io.IOException;

/** The gRPC methods for finalizers, and for the feed of their events. */
final class FinalizerMethods {
    private final Store store;
    private final Writes writes;
    private final long bodyBytes;
    private final LongPolls polls;

    FinalizerMethods(Store store, Writes writes, long bodyBytes, LongPolls polls) {
        this.store = store;
        this.writes = writes;
        this.bodyBytes = bodyBytes;
        this.polls = polls;
    }

    void bindTo(Methods methods) {
        Methods quick = methods.quick();
        quick.bind(RootsetGrpc.getPutFinalizerMethod(), WRITE, PutFinalizerRequest::getHeap, this::put);
        quick.bind(RootsetGrpc.getListFinalizedMethod(), READ, ListFinalizedRequest::getHeap, this::list);
        quick.bind(RootsetGrpc.getClaimFinalizedMethod(), WRITE, ClaimFinalizedRequest::getHeap, this::claim);
        writes.bind(
                methods,
                RootsetGrpc.getDeleteFinalizerMethod(),
                DeleteFinalizerRequest::getHeap,
                request -> new Operation.Basic(new Write.DeleteFinalizer(request.getId())),
                Answers::written);
        writes.bind(
                methods,
                RootsetGrpc.getAcknowledgeFinalizedMethod(),
                AcknowledgeFinalizedRequest::getHeap,
                FinalizerMethods::acknowledgement,
                Answers::written);
    }

    private void put(PutFinalizerRequest request, Call<PutFinalizerRequest, WriteResponse> call) {
        try (Scratch scratch = new Scratch(call.budget())) {
            Body note = Payload.ofPlainJson(new Payload.Room(scratch, call.budget(), bodyBytes), request.getNote());
            writes.submit(
                    call,
                    request.getHeap(),
                    new Operation.Basic(new Write.PutFinalizer(request.getId(), note)),
                    receipt -> call.send(Answers.written(receipt)));
        }
    }

    private void list(ListFinalizedRequest request, Call<ListFinalizedRequest, ListFinalizedResponse> call)
            throws IOException {
        polls.list(
                call,
                (ServedHeap) store.heap(request.getHeap()),
                Fields.optional(request.getAfter()),
                Fields.pageSize(request.getLimit()),
                request.getWaitSeconds(),
                events -> call.send(ListFinalizedResponse.newBuilder()
                        .addAllEvents(Answers.fitting(events, FinalizerMethods::event))
                        .build()));
    }

    private void claim(ClaimFinalizedRequest request, Call<ClaimFinalizedRequest, ClaimFinalizedResponse> call) {
        if (request.getLease().isEmpty()) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "lease is missing");
        }
        Operation claim = new Operation.ClaimEvents(request.getLease(), Fields.pageSize(request.getLimit()));
        polls.claim(
                call,
                (ServedHeap) store.heap(request.getHeap()),
                writes.submission(call, request.getHeap(), claim),
                request.getWaitSeconds(),
                Writes.markingReplays(call, receipt -> call.sendCommitted(Serialized.of(claimed(receipt)))));
    }

    private static ClaimFinalizedResponse claimed(Receipt receipt) {
        ClaimFinalizedResponse.Builder events = ClaimFinalizedResponse.newBuilder();
        receipt.details().events().forEach(event -> events.addEvents(event(event)));
        ClaimFinalizedResponse answer = events.build();
        assert answer.getSerializedSize() <= Call.MESSAGE_BYTES : "the store's cap on a claim must fit one message";
        return answer;
    }

    private static Operation acknowledgement(AcknowledgeFinalizedRequest request) {
        if (request.getSeq().isEmpty()) {
            return new Operation.Basic(new Write.Acknowledge(request.getThrough()));
        }
        if (!request.getThrough().isEmpty()) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "give only one of through and seq");
        }
        return new Operation.AcknowledgeEvent(request.getSeq());
    }

    private static FinalizedEvent event(StoredHeap.Finalized event) {
        return FinalizedEvent.newBuilder()
                .setSeq(event.seq())
                .setId(event.id())
                .setNote(ByteString.copyFromUtf8(event.note()))
                .build();
    }
}
