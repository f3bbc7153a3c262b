package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.WRITE;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.Message;
import dev.rootset.service.body.BodyBudget;
import dev.rootset.service.body.BodyBuffer;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.graph.Payload;
import dev.rootset.service.grpc.graph.Payload.Shape;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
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
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes of graphs, in one message or streamed. */
final class WriteMethods {
    private final Store store;
    private final BodyBudget bodies;

    /** A write whose body may not all have come yet. */
    private record Draft(Payload payload, Function<Body, Write> write) {
        WriteResult commit(StoredHeap heap) {
            return heap.write(write.apply(payload.finish()));
        }
    }

    WriteMethods(Store store, BodyBudget bodies) {
        this.store = store;
        this.bodies = bodies;
    }

    void bindTo(Methods methods) {
        bind(methods, RootsetGrpc.getPutRootMethod(), PutRootRequest::getHeap, WriteMethods::putRoot);
        bind(methods, RootsetGrpc.getCreateObjectMethod(), CreateObjectRequest::getHeap, WriteMethods::createObject);
        bind(methods, RootsetGrpc.getPutObjectMethod(), PutObjectRequest::getHeap, WriteMethods::putObject);
        bind(methods, RootsetGrpc.getPatchMethod(), PatchRequest::getHeap, WriteMethods::patch);
        bind(methods, RootsetGrpc.getBatchMethod(), BatchRequest::getHeap, WriteMethods::batch);
        methods.bind(RootsetGrpc.getWriteStreamMethod(), WRITE, WriteMethods::heapOf, this::writeStream);
        methods.unary(RootsetGrpc.getDeleteRootMethod(), WRITE, DeleteRootRequest::getHeap, this::deleteRoot);
    }

    private <Q extends Message> void bind(
            Methods methods,
            MethodDescriptor<Q, WriteResponse> method,
            Function<Q, String> heapName,
            BiFunction<Q, BodyBuffer, Draft> draft) {
        methods.bind(method, WRITE, heapName, (request, call) -> {
            StoredHeap heap = store.heap(heapName.apply(request));
            try (BodyBuffer buffer = bodies.open(-1)) {
                new Reply(call, false).send(draft.apply(request, buffer).commit(heap));
            }
        });
    }

    private void writeStream(WriteStreamRequest first, Call<WriteStreamRequest, WriteResponse> call) {
        StoredHeap heap = store.heap(heapOf(first));
        try (BodyBuffer buffer = bodies.open(-1)) {
            Draft draft = switch (first.getRequestCase()) {
                case PUT_ROOT -> putRoot(first.getPutRoot(), buffer);
                case CREATE_OBJECT -> createObject(first.getCreateObject(), buffer);
                case PUT_OBJECT -> putObject(first.getPutObject(), buffer);
                case PATCH -> patch(first.getPatch(), buffer);
                case BATCH, REQUEST_NOT_SET -> batch(first.getBatch(), buffer);
            };
            for (WriteStreamRequest part = first; part != null; part = nextPart(call)) {
                draft.payload().add(part.getJson(), part.getNodesList()).addOps(part.getOpsList());
            }
            new Reply(call, true).send(draft.commit(heap));
        }
    }

    private WriteResponse deleteRoot(DeleteRootRequest request) {
        Condition condition = Fields.condition(request.getIfMatch(), request.getIfNoneMatch());
        return Answers.written(store.heap(request.getHeap()).write(new Write.DeleteRoot(request.getRoot(), condition)));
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

    private static Draft putRoot(PutRootRequest request, BodyBuffer buffer) {
        return new Draft(
                new Payload(buffer, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.PutRoot(
                        request.getRoot(),
                        body,
                        Fields.optional(request.getLease()),
                        request.hasTtlSeconds() ? request.getTtlSeconds() : null,
                        Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static Draft createObject(CreateObjectRequest request, BodyBuffer buffer) {
        return new Draft(
                new Payload(buffer, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.CreateObject(body, Fields.optional(request.getLease())));
    }

    private static Draft putObject(PutObjectRequest request, BodyBuffer buffer) {
        return new Draft(
                new Payload(buffer, Shape.GRAPH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), request.getNodesList()),
                body -> new Write.PutObject(
                        request.getId(), body, Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static Draft patch(PatchRequest request, BodyBuffer buffer) {
        Target target = Fields.target(request.getRoot(), request.getId());
        Write.PatchKind kind = switch (request.getKind()) {
            case PATCH_KIND_UNSPECIFIED -> Write.PatchKind.BY_SHAPE;
            case PATCH_KIND_JSON_PATCH -> Write.PatchKind.JSON_PATCH;
            case PATCH_KIND_MERGE_PATCH -> Write.PatchKind.MERGE_PATCH;
            case UNRECOGNIZED -> throw new StoreException(ErrorCode.BAD_PARAMETER, "kind is unknown");
        };
        return new Draft(
                new Payload(buffer, Shape.PATCH, Fields.format(request.getFormat()), request.getCopyIds())
                        .add(request.getJson(), List.of()),
                body -> new Write.Patch(
                        target, kind, body, Fields.condition(request.getIfMatch(), request.getIfNoneMatch())));
    }

    private static Draft batch(BatchRequest request, BodyBuffer buffer) {
        return new Draft(
                new Payload(buffer, Shape.BATCH, Fields.format(request.getFormat()), request.getCopyIds())
                        .addOps(request.getOpsList()),
                Write.Batch::new);
    }

    /** Sends a result with its labels: all of them in a stream, and otherwise those that fit one message. */
    private static final class Reply implements BiConsumer<String, String> {
        /** A map entry's own tag and length. */
        private static final int ENTRY_BYTES = 5;

        private final Call<?, WriteResponse> call;
        private final boolean streamed;
        private final WriteResponse.Builder pending = WriteResponse.newBuilder();
        private long pendingBytes;

        Reply(Call<?, WriteResponse> call, boolean streamed) {
            this.call = call;
            this.streamed = streamed;
        }

        void send(WriteResult result) {
            pending.mergeFrom(Answers.written(result));
            result.labels().forEach(this);
            call.send(pending.build());
        }

        @Override
        public void accept(String label, String id) {
            if (streamed && pendingBytes >= Call.CHUNK_BYTES) {
                call.send(pending.build());
                pending.clear();
                pendingBytes = 0;
            }
            pendingBytes += ENTRY_BYTES
                    + CodedOutputStream.computeStringSize(1, label)
                    + CodedOutputStream.computeStringSize(2, id);
            if (streamed || pendingBytes <= Call.MESSAGE_BYTES) {
                pending.putIds(label, id);
            } else {
                pending.setIdsTruncated(true);
            }
        }
    }
}
