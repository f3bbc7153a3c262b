package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;
import static dev.rootset.service.access.Access.WRITE;

import com.google.protobuf.Message;
import dev.rootset.service.access.Access;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.graph.Payload;
import dev.rootset.service.grpc.graph.Payload.Room;
import dev.rootset.service.grpc.graph.Payload.Shape;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.request.Operation;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.BatchRequest;
import dev.rootset.v1.CreateObjectRequest;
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

/** The gRPC methods that write graphs, in one message or streamed. */
final class WriteMethods {
    private final Store store;
    private final Writes writes;
    private final long bodyBytes;

    /** A write whose body may not all have come yet. */
    private record PendingWrite(Payload payload, Function<Body, Operation> operation) {
        static PendingWrite of(Payload payload, Function<Body, Write> write) {
            return new PendingWrite(payload, write.andThen(Operation.Basic::new));
        }
    }

    WriteMethods(Store store, Writes writes, long bodyBytes) {
        this.store = store;
        this.writes = writes;
        this.bodyBytes = bodyBytes;
    }

    void bindTo(Methods methods) {
        bind(methods, RootsetGrpc.getPutRootMethod(), WRITE, PutRootRequest::getHeap, WriteMethods::putRoot);
        bind(
                methods,
                RootsetGrpc.getCreateObjectMethod(),
                WRITE,
                CreateObjectRequest::getHeap,
                WriteMethods::createObject);
        bind(methods, RootsetGrpc.getPutObjectMethod(), WRITE, PutObjectRequest::getHeap, WriteMethods::putObject);
        bind(methods, RootsetGrpc.getPatchMethod(), WRITE, PatchRequest::getHeap, WriteMethods::patch);
        // Only the store sees whether a batch writes, and it refuses one that does if the caller may not.
        bind(methods, RootsetGrpc.getBatchMethod(), READ, BatchRequest::getHeap, WriteMethods::batch);
        methods.bindForAnyToken(RootsetGrpc.getWriteStreamMethod(), (first, call) -> {
            call.rights().require(heapOf(first), first.hasBatch() ? READ : WRITE);
            writeStream(first, call);
        });
    }

    private <Q extends Message> void bind(
            Methods methods,
            MethodDescriptor<Q, WriteResponse> method,
            Access needed,
            Function<Q, String> heapName,
            BiFunction<Q, Room, PendingWrite> gather) {
        methods.quick().bind(method, needed, heapName, (request, call) -> {
            commit(heapName.apply(request), call, new UnaryReply(call), room -> gather.apply(request, room));
        });
    }

    private void writeStream(WriteStreamRequest first, Call<WriteStreamRequest, WriteResponse> call) {
        commit(heapOf(first), call, new StreamedReply(call), room -> {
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

    /**
     * Gathers a write's body and submits the write. The body is freed before the answer is sent, since a client may be
     * slow to read that.
     */
    private void commit(
            String heapName, Call<?, WriteResponse> call, WriteReply reply, Function<Room, PendingWrite> gather) {
        // A heap that is not there is refused before a long body is gathered.
        store.heap(heapName);
        try (Scratch scratch = new Scratch(call.budget())) {
            PendingWrite pending = gather.apply(new Room(scratch, call.budget(), bodyBytes));
            Body body = pending.payload().finish();
            reply.reserveFor(body);
            writes.submit(call, heapName, pending.operation().apply(body), reply::send);
        }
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
                body -> Operation.put(
                        new Write.PutRoot(
                                request.getRoot(),
                                body,
                                Fields.optional(request.getLease()),
                                request.hasTtlSeconds() ? request.getTtlSeconds() : null,
                                Fields.condition(request.getIfMatch(), request.getIfNoneMatch())),
                        request.getEvictable()));
    }

    private static PendingWrite createObject(CreateObjectRequest request, Room room) {
        return PendingWrite.of(
                new Payload(room, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.CreateObject(body, Fields.optional(request.getLease())));
    }

    private static PendingWrite putObject(PutObjectRequest request, Room room) {
        return PendingWrite.of(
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
        return PendingWrite.of(
                new Payload(room, Shape.PATCH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), List.of()),
                body -> new Write.Patch(
                        target, kind, body, Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static PendingWrite batch(BatchRequest request, Room room) {
        return PendingWrite.of(
                new Payload(room, Shape.BATCH, Fields.format(request.getFormat()), request.getCopyIds())
                        .addOps(request.getOpsList()),
                Write.Batch::new);
    }
}
