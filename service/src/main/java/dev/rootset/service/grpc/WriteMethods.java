package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.WRITE;

import com.google.protobuf.Message;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.graph.Payload;
import dev.rootset.service.grpc.graph.Payload.Room;
import dev.rootset.service.grpc.graph.Payload.Shape;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.BatchRequest;
import dev.rootset.v1.CreateObjectRequest;
import dev.rootset.v1.DeleteRootRequest;
import dev.rootset.v1.PatchRequest;
import dev.rootset.v1.PutObjectRequest;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.WriteResponse;
import dev.rootset.v1.WriteStreamRequest;
import io.grpc.MethodDescriptor;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes of graphs, in one message or streamed. */
final class WriteMethods {
    private final Store store;
    private final long bodyBytes;

    /** A write whose body may not all have come yet. */
    private record PendingWrite(Payload payload, Function<Body, Write> write) {}

    WriteMethods(Store store, long bodyBytes) {
        this.store = store;
        this.bodyBytes = bodyBytes;
    }

    void bindTo(Methods methods) {
        bind(methods, RootsetGrpc.getPutRootMethod(), PutRootRequest::getHeap, WriteMethods::putRoot);
        bind(methods, RootsetGrpc.getCreateObjectMethod(), CreateObjectRequest::getHeap, WriteMethods::createObject);
        bind(methods, RootsetGrpc.getPutObjectMethod(), PutObjectRequest::getHeap, WriteMethods::putObject);
        bind(methods, RootsetGrpc.getPatchMethod(), PatchRequest::getHeap, WriteMethods::patch);
        bind(methods, RootsetGrpc.getBatchMethod(), BatchRequest::getHeap, WriteMethods::batch);
        methods.bind(RootsetGrpc.getWriteStreamMethod(), WRITE, WriteMethods::heapOf, this::writeStream);
        methods.write(
                RootsetGrpc.getDeleteRootMethod(),
                store,
                DeleteRootRequest::getHeap,
                WriteMethods::deleteRoot,
                Answers::written);
    }

    private <Q extends Message> void bind(
            Methods methods,
            MethodDescriptor<Q, WriteResponse> method,
            Function<Q, String> heapName,
            BiFunction<Q, Room, PendingWrite> gather) {
        methods.quick().bind(method, WRITE, heapName, (request, call) -> {
            commit(heapName.apply(request), call, false, room -> gather.apply(request, room));
        });
    }

    private void writeStream(WriteStreamRequest first, Call<WriteStreamRequest, WriteResponse> call) {
        commit(heapOf(first), call, true, room -> {
            PendingWrite pending = switch (first.getRequestCase()) {
                case PUT_ROOT -> putRoot(first.getPutRoot(), room);
                case CREATE_OBJECT -> createObject(first.getCreateObject(), room);
                case PUT_OBJECT -> putObject(first.getPutObject(), room);
                case PATCH -> patch(first.getPatch(), room);
                case BATCH, REQUEST_NOT_SET -> batch(first.getBatch(), room);
            };
            for (WriteStreamRequest part = first; part != null; part = nextPart(call)) {
                pending.payload().add(part.getJson(), part.getNodesList()).addOps(part.getOpsList());
            }
            return pending;
        });
    }

    /** The body is freed before the answer is sent, since a client may be slow to read that. */
    private void commit(
            String heapName, Call<?, WriteResponse> call, boolean streamed, Function<Room, PendingWrite> gather) {
        StoredHeap heap = store.heap(heapName);
        try (Scratch scratch = new Scratch(call.budget())) {
            PendingWrite pending = gather.apply(new Room(scratch, call.budget(), bodyBytes));
            Body body = pending.payload().finish();
            WriteReply reply = new WriteReply(call, streamed, body);
            call.write(heap, pending.write().apply(body), reply::send);
        }
    }

    private static Write deleteRoot(DeleteRootRequest request) {
        return new Write.DeleteRoot(
                request.getRoot(), Fields.condition(request.getIfMatch(), request.getIfNoneMatch()));
    }

    private static @Nullable WriteStreamRequest nextPart(Call<WriteStreamRequest, ?> call) {
        WriteStreamRequest part = call.receive();
        if (part != null && part.getRequestCase() != WriteStreamRequest.RequestCase.REQUEST_NOT_SET) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER, "a stream makes one write, which only its first message names");
        }
        return part;
    }

    private static String heapOf(WriteStreamRequest first) {
        return switch (first.getRequestCase()) {
            case PUT_ROOT -> first.getPutRoot().getHeap();
            case CREATE_OBJECT -> first.getCreateObject().getHeap();
            case PUT_OBJECT -> first.getPutObject().getHeap();
            case PATCH -> first.getPatch().getHeap();
            case BATCH -> first.getBatch().getHeap();
            case REQUEST_NOT_SET ->
                throw new StoreException(ErrorCode.BAD_PARAMETER, "the first message must name the write");
        };
    }

    private static PendingWrite putRoot(PutRootRequest request, Room room) {
        return new PendingWrite(
                new Payload(room, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.PutRoot(
                        request.getRoot(),
                        body,
                        Fields.optional(request.getLease()),
                        request.hasTtlSeconds() ? request.getTtlSeconds() : null,
                        Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static PendingWrite createObject(CreateObjectRequest request, Room room) {
        return new PendingWrite(
                new Payload(room, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.CreateObject(body, Fields.optional(request.getLease())));
    }

    private static PendingWrite putObject(PutObjectRequest request, Room room) {
        return new PendingWrite(
                new Payload(room, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.PutObject(
                        request.getId(), body, Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static PendingWrite patch(PatchRequest request, Room room) {
        Target target = Fields.target(request.getRoot(), request.getId());
        Write.PatchKind kind = switch (request.getKind()) {
            case PATCH_KIND_UNSPECIFIED -> Write.PatchKind.BY_SHAPE;
            case PATCH_KIND_JSON_PATCH -> Write.PatchKind.JSON_PATCH;
            case PATCH_KIND_MERGE_PATCH -> Write.PatchKind.MERGE_PATCH;
            case UNRECOGNIZED -> throw new StoreException(ErrorCode.BAD_PARAMETER, "kind is unknown");
        };
        return new PendingWrite(
                new Payload(room, Shape.PATCH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), List.of()),
                body -> new Write.Patch(
                        target, kind, body, Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static PendingWrite batch(BatchRequest request, Room room) {
        return new PendingWrite(
                new Payload(room, Shape.BATCH, Fields.format(request.getFormat()), request.getCopyIds())
                        .addOps(request.getOpsList()),
                Write.Batch::new);
    }
}
