package dev.rootset.service.behaviour;

import static dev.rootset.service.behaviour.Client.with;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.rootset.service.Http;
import dev.rootset.v1.BackupResponse;
import dev.rootset.v1.BatchRequest;
import dev.rootset.v1.CollectResponse;
import dev.rootset.v1.CreateBlobRequest;
import dev.rootset.v1.FinalizedEvent;
import dev.rootset.v1.GetBlobRequest;
import dev.rootset.v1.GetBlobResponse;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Heap;
import dev.rootset.v1.Lease;
import dev.rootset.v1.ListHeapsRequest;
import dev.rootset.v1.ListLeasesResponse;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpResult;
import dev.rootset.v1.PutHeapResponse;
import dev.rootset.v1.RestoreRequest;
import dev.rootset.v1.Retainer;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.Stats;
import dev.rootset.v1.WhyResponse;
import dev.rootset.v1.WriteResponse;
import dev.rootset.v1.WriteStreamRequest;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** A {@link Client} over gRPC. */
public final class GrpcClient implements Client {
    private static final int UPLOAD_CHUNK_BYTES = 64 << 10;
    private static final Metadata.Key<String> REPLAYED =
            Metadata.Key.of("idempotent-replayed", Metadata.ASCII_STRING_MARSHALLER);

    private final Rpc rpc;
    private final String heap;
    private final boolean streams;

    /** With {@code streams}, graphs go through GetStream and WriteStream, cut into pieces however small they are. */
    public GrpcClient(Rpc rpc, String heap, boolean streams) {
        this.rpc = rpc;
        this.heap = heap;
        this.streams = streams;
    }

    @Override
    public Client on(String heap) {
        return new GrpcClient(rpc, heap, streams);
    }

    @Override
    public <T> Keyed<T> withKey(String key, Function<Client, T> write) {
        AtomicReference<Metadata> headers = new AtomicReference<>();
        Rpc keyed = rpc.withHeader("idempotency-key", key)
                .through(MetadataUtils.newCaptureMetadataInterceptor(headers, new AtomicReference<>()));
        T answer = write.apply(new GrpcClient(keyed, heap, streams));
        return new Keyed<>(answer, "true".equals(headers.get().get(REPLAYED)));
    }

    @Override
    public String name() {
        return heap;
    }

    @Override
    public List<Heap> heaps() {
        return rpc.call(RootsetGrpc.getListHeapsMethod(), ListHeapsRequest.getDefaultInstance())
                .getHeapsList();
    }

    @Override
    public Heap settings() {
        return call(RootsetGrpc.getGetHeapMethod());
    }

    @Override
    public PutHeapResponse putHeap(String... options) {
        return call(RootsetGrpc.getPutHeapMethod(), options);
    }

    @Override
    public void dropHeap() {
        call(RootsetGrpc.getDeleteHeapMethod());
    }

    @Override
    public byte[] backup() {
        return ByteString.copyFrom(
                        rpc
                                .exchange(
                                        RootsetGrpc.getBackupMethod(), List.of(request(RootsetGrpc.getBackupMethod())))
                                .stream()
                                .map(BackupResponse::getData)
                                .toList())
                .toByteArray();
    }

    @Override
    public Heap restore(InputStream backup, String... options) {
        return upload(
                RootsetGrpc.getRestoreMethod(),
                backup,
                data -> RestoreRequest.newBuilder().setData(data).build(),
                options);
    }

    @Override
    public GetResponse get(String target, String... options) {
        return read(with(options, naming(target)));
    }

    @Override
    public GetResponse head(String target, String... options) {
        return get(target, with(options, "headOnly=true"));
    }

    @Override
    public GetResponse queryRoots(String prefix, String... options) {
        return read(with(options, "prefix=" + prefix));
    }

    @Override
    public Events watch(String target, String... options) {
        return new GrpcEvents(rpc, request(RootsetGrpc.getWatchMethod(), with(options, naming(target))));
    }

    @Override
    public Events watchRoots(String prefix, String... options) {
        return new GrpcEvents(rpc, request(RootsetGrpc.getWatchMethod(), with(options, "prefix=" + prefix)));
    }

    @Override
    public WriteResponse put(String target, byte[] json, String... options) {
        String[] named = with(options, naming(target));
        return Client.isId(target)
                ? write(RootsetGrpc.getPutObjectMethod(), json, named)
                : write(RootsetGrpc.getPutRootMethod(), json, named);
    }

    @Override
    public WriteResponse create(String json, String... options) {
        return write(RootsetGrpc.getCreateObjectMethod(), json.getBytes(UTF_8), options);
    }

    @Override
    public WriteResponse patch(String target, String json, String... options) {
        return write(RootsetGrpc.getPatchMethod(), json.getBytes(UTF_8), with(options, naming(target)));
    }

    @Override
    public WriteResponse delete(String root, String... options) {
        return call(RootsetGrpc.getDeleteRootMethod(), with(options, naming(root)));
    }

    @Override
    public WriteResponse deleteRoots(String prefix) {
        return call(RootsetGrpc.getDeleteRootsMethod(), "prefix=" + prefix);
    }

    @Override
    public WriteResponse batch(String ops, String... options) {
        BatchRequest batch = request(RootsetGrpc.getBatchMethod(), options);
        List<Op> all = Http.JSON.readTree(ops).valueStream().map(GrpcClient::op).toList();
        if (!streams) {
            return rpc.call(
                    RootsetGrpc.getBatchMethod(),
                    batch.toBuilder().addAllOps(all).build());
        }
        List<WriteStreamRequest> parts = new ArrayList<>();
        parts.add(WriteStreamRequest.newBuilder().setBatch(batch).build());
        for (Op op : all) {
            parts.add(WriteStreamRequest.newBuilder()
                    .addOps(op.toBuilder().clearJson())
                    .build());
            parts.addAll(pieces(op.getJson()));
        }
        return writeStream(parts);
    }

    @Override
    public ListRootsResponse roots(String... options) {
        return call(RootsetGrpc.getListRootsMethod(), options);
    }

    @Override
    public WriteResponse createBlob(InputStream bytes, String... options) {
        return upload(
                RootsetGrpc.getCreateBlobMethod(),
                bytes,
                data -> CreateBlobRequest.newBuilder().setData(data).build(),
                options);
    }

    @Override
    public GetBlobResponse blob(String id, long offset, Long length) {
        GetBlobRequest.Builder request =
                GetBlobRequest.newBuilder().setHeap(heap).setId(id).setOffset(offset);
        if (length != null) {
            request.setLength(length);
        }
        List<GetBlobResponse> parts = rpc.exchange(RootsetGrpc.getGetBlobMethod(), List.of(request.build()));
        return parts.getFirst().toBuilder()
                .setData(ByteString.copyFrom(
                        parts.stream().map(GetBlobResponse::getData).toList()))
                .build();
    }

    @Override
    public Lease grant(long ttlSeconds) {
        return call(RootsetGrpc.getGrantLeaseMethod(), "ttlSeconds=" + ttlSeconds);
    }

    @Override
    public Lease lease(String lease) {
        return call(RootsetGrpc.getGetLeaseMethod(), "lease=" + lease);
    }

    @Override
    public ListLeasesResponse leases(String... options) {
        return call(RootsetGrpc.getListLeasesMethod(), options);
    }

    @Override
    public Lease renew(String lease) {
        return call(RootsetGrpc.getRenewLeaseMethod(), "lease=" + lease);
    }

    @Override
    public Lease renewRoot(String root, String... options) {
        return call(RootsetGrpc.getRenewRootMethod(), with(options, naming(root)));
    }

    @Override
    public void revoke(String lease) {
        call(RootsetGrpc.getRevokeLeaseMethod(), "lease=" + lease);
    }

    @Override
    public void hold(String lease, String id) {
        call(RootsetGrpc.getHoldObjectMethod(), "lease=" + lease, "id=" + id);
    }

    @Override
    public void release(String lease, String id) {
        call(RootsetGrpc.getReleaseObjectMethod(), "lease=" + lease, "id=" + id);
    }

    @Override
    public WriteResponse putFinalizer(String id, String note) {
        return call(RootsetGrpc.getPutFinalizerMethod(), "id=" + id, "note=" + note);
    }

    @Override
    public void deleteFinalizer(String id) {
        call(RootsetGrpc.getDeleteFinalizerMethod(), "id=" + id);
    }

    @Override
    public List<FinalizedEvent> finalized(String... options) {
        return call(RootsetGrpc.getListFinalizedMethod(), options).getEventsList();
    }

    @Override
    public List<FinalizedEvent> claim(String lease, String... options) {
        return call(RootsetGrpc.getClaimFinalizedMethod(), with(options, "lease=" + lease))
                .getEventsList();
    }

    @Override
    public void acknowledgeOnly(String seq) {
        call(RootsetGrpc.getAcknowledgeFinalizedMethod(), "seq=" + seq);
    }

    @Override
    public void acknowledge(String through) {
        call(RootsetGrpc.getAcknowledgeFinalizedMethod(), "through=" + through);
    }

    @Override
    public WhyResponse why(String id) {
        return call(RootsetGrpc.getWhyMethod(), "id=" + id);
    }

    @Override
    public List<Retainer> retainers(String... options) {
        return call(RootsetGrpc.getListRetainersMethod(), options).getRetainersList();
    }

    @Override
    public CollectResponse collect(String... options) {
        return call(RootsetGrpc.getCollectMethod(), options);
    }

    @Override
    public Stats stats() {
        return call(RootsetGrpc.getGetStatsMethod());
    }

    private <Q extends Message, A> A call(MethodDescriptor<Q, A> method, String... options) {
        return rpc.call(method, request(method, options));
    }

    private GetResponse read(String... options) {
        GetRequest request = request(RootsetGrpc.getGetMethod(), options);
        if (!streams) {
            return rpc.call(RootsetGrpc.getGetMethod(), request);
        }
        List<GetResponse> parts = rpc.exchange(RootsetGrpc.getGetStreamMethod(), List.of(request));
        return parts.getFirst().toBuilder()
                .setJson(ByteString.copyFrom(
                        parts.stream().map(GetResponse::getJson).toList()))
                .build();
    }

    private <Q extends Message> WriteResponse write(
            MethodDescriptor<Q, WriteResponse> method, byte[] json, String... options) {
        Q request = request(method, options);
        if (!streams) {
            FieldDescriptor field = request.getDescriptorForType().findFieldByName("json");
            Message whole = request.toBuilder()
                    .setField(field, ByteString.copyFrom(json))
                    .build();
            return rpc.call(method, requests(method).getMessageClass().cast(whole));
        }
        FieldDescriptor slot = WriteStreamRequest.getDescriptor().getOneofs().getFirst().getFields().stream()
                .filter(field -> field.getMessageType().equals(request.getDescriptorForType()))
                .findFirst()
                .orElseThrow();
        List<WriteStreamRequest> parts = pieces(ByteString.copyFrom(json));
        parts.addFirst(WriteStreamRequest.newBuilder().setField(slot, request).build());
        return writeStream(parts);
    }

    private WriteResponse writeStream(List<WriteStreamRequest> parts) {
        WriteResponse.Builder whole = WriteResponse.newBuilder();
        rpc.exchange(RootsetGrpc.getWriteStreamMethod(), parts).forEach(whole::mergeFrom);
        List<OpResult> results = new ArrayList<>();
        for (OpResult piece : whole.getResultsList()) {
            if (results.isEmpty() || !results.getLast().getMore()) {
                results.add(piece);
            } else {
                OpResult start = results.removeLast();
                results.add(start.toBuilder()
                        .setJson(start.getJson().concat(piece.getJson()))
                        .setMore(piece.getMore())
                        .build());
            }
        }
        return whole.clearResults().addAllResults(results).build();
    }

    private <Q extends Message, A> A upload(
            MethodDescriptor<Q, A> method, InputStream bytes, Function<ByteString, Q> part, String... options) {
        Iterator<Q> parts = Stream.iterate(request(method, options), Objects::nonNull, _ -> {
                    try {
                        byte[] chunk = bytes.readNBytes(UPLOAD_CHUNK_BYTES);
                        return chunk.length == 0 ? null : part.apply(ByteString.copyFrom(chunk));
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                })
                .iterator();
        return rpc.exchange(method, () -> parts).getFirst();
    }

    private <Q extends Message> Q request(MethodDescriptor<Q, ?> method, String... options) {
        Message.Builder request = requests(method).getMessagePrototype().newBuilderForType();
        Client.parse(with(options, "heap=" + heap)).forEach((name, value) -> set(request, name, value));
        return requests(method).getMessageClass().cast(request.build());
    }

    private static <Q> MethodDescriptor.PrototypeMarshaller<Q> requests(MethodDescriptor<Q, ?> method) {
        return (MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller();
    }

    private static Op op(JsonNode json) {
        Op.Builder op = Op.newBuilder();
        json.forEachEntry((name, value) -> {
            switch (name) {
                case "op" -> set(op, "kind", value.asString());
                case "value", "patch", "note" -> set(op, "json", value.toString());
                default -> set(op, name, value.asString());
            }
        });
        return op.build();
    }

    /** Sets the field that HTTP calls {@code name}. */
    private static void set(Message.Builder message, String name, String value) {
        if (name.equals("ids")) {
            set(message, "copyIds", Boolean.toString(value.equals("copy")));
            return;
        }
        FieldDescriptor field = message.getDescriptorForType().getFields().stream()
                .filter(one -> one.getJsonName().equals(name))
                .findFirst()
                .orElseThrow();
        message.setField(
                field,
                switch (field.getJavaType()) {
                    case INT -> Integer.valueOf(value);
                    case LONG -> Long.valueOf(value);
                    case BOOLEAN -> Boolean.valueOf(value);
                    case BYTE_STRING -> ByteString.copyFromUtf8(value);
                    case ENUM ->
                        field.getEnumType().getValues().stream()
                                .filter(one -> one.getName().endsWith("_" + value.toUpperCase(Locale.ROOT)))
                                .findFirst()
                                .orElseThrow();
                    default -> value;
                });
    }

    /** At least three, where there are the bytes for that. */
    private static List<WriteStreamRequest> pieces(ByteString json) {
        int size = Math.clamp(json.size() / 3, 1, UPLOAD_CHUNK_BYTES);
        List<WriteStreamRequest> pieces = new ArrayList<>();
        for (int start = 0; start < json.size(); start += size) {
            pieces.add(WriteStreamRequest.newBuilder()
                    .setJson(json.substring(start, Math.min(json.size(), start + size)))
                    .build());
        }
        return pieces;
    }

    private static String naming(String target) {
        return (Client.isId(target) ? "id=" : "root=") + target;
    }
}
