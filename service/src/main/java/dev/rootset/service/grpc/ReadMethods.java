package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Download;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.service.grpc.graph.ProtobufEncoding.StreamedProtobuf;
import dev.rootset.service.grpc.graph.ProtobufEncoding.UnaryProtobuf;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.ListRootsRequest;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.Root;
import dev.rootset.v1.RootsetGrpc;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/** Reads of graphs, and the list of roots. */
final class ReadMethods {
    private final Store store;

    ReadMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.quick().bind(RootsetGrpc.getGetMethod(), READ, GetRequest::getHeap, this::get);
        methods.bind(RootsetGrpc.getGetStreamMethod(), READ, GetRequest::getHeap, this::getStream);
        methods.quick().unary(RootsetGrpc.getListRootsMethod(), READ, ListRootsRequest::getHeap, this::listRoots);
    }

    private void get(GetRequest request, Call<GetRequest, GetResponse> call) throws IOException {
        try (Scratch scratch = new Scratch(call.budget())) {
            Chunks graph = new Chunks(scratch);
            ByteString start;
            try (Reading reading = open(request, UnaryProtobuf.INSTANCE)) {
                GetResponse.Builder head = head(request, reading.head());
                start = head.build().toByteString();
                if (wantsGraph(request, head)) {
                    long sizeBytes = reading.head().sizeBytes();
                    checkFits(sizeBytes);
                    start = isTable(request) ? start : start.concat(jsonFieldHeader((int) sizeBytes));
                    call.reserveAnswer(start.size() + sizeBytes);
                    // A read may yet be broken off, and a message that gRPC has begun cannot end in a refusal.
                    ChunkWriter writer = new ChunkWriter(graph, scratch, call.budget(), _ -> {});
                    reading.writeTo(writer);
                    writer.finish();
                }
            }
            call.send(joined(start, graph));
        }
    }

    private void getStream(GetRequest request, Call<GetRequest, GetResponse> call) throws IOException {
        try (Reading reading = open(request, StreamedProtobuf.INSTANCE)) {
            GetResponse.Builder head = head(request, reading.head());
            call.send(head.build());
            if (!wantsGraph(request, head)) {
                return;
            }
            if (isTable(request)) {
                NodeDownload download = new NodeDownload(call);
                reading.writeTo(download);
                download.finish();
            } else {
                Download<GetResponse> download = new Download<>(
                        call, json -> GetResponse.newBuilder().setJson(json).build());
                reading.writeTo(download);
                download.finish();
            }
        }
    }

    private ListRootsResponse listRoots(ListRootsRequest request) {
        var page = store.heap(request.getHeap())
                .roots(request.getPrefix(), Fields.optional(request.getAfter()), Fields.pageSize(request.getLimit()));
        List<Root> roots = Answers.fitting(
                page.items(),
                root -> Root.newBuilder()
                        .setName(root.name())
                        .setId(Fields.orEmpty(root.id()))
                        .build());
        return ListRootsResponse.newBuilder()
                .addAllRoots(roots)
                .setNext(roots.size() < page.items().size() ? roots.getLast().getName() : Fields.orEmpty(page.next()))
                .setRevision(page.revision())
                .build();
    }

    private Reading open(GetRequest request, GraphEncoding tableEncoding) {
        ServedHeap heap = (ServedHeap) store.heap(request.getHeap());
        Read read = new Read(
                Fields.target(request.getRoot(), request.getId()),
                Objects.requireNonNullElse(Fields.format(request.getFormat()), Format.PLAIN),
                request.getPath(),
                request.hasDepth() ? request.getDepth() : null,
                request.hasOffset() ? request.getOffset() : null,
                request.hasLimit() ? request.getLimit() : null);
        // The store is not given the tag: an answer with not_modified still has lossy, partial and size_bytes.
        return heap.read(read, tableEncoding, null);
    }

    /** What goes before the bytes of the field {@code json}. */
    private static ByteString jsonFieldHeader(int sizeBytes) throws IOException {
        byte[] header = new byte[CodedOutputStream.computeUInt32Size(GetResponse.JSON_FIELD_NUMBER, sizeBytes)];
        CodedOutputStream out = CodedOutputStream.newInstance(header);
        out.writeTag(GetResponse.JSON_FIELD_NUMBER, WireFormat.WIRETYPE_LENGTH_DELIMITED);
        out.writeUInt32NoTag(sizeBytes);
        return ByteString.copyFrom(header);
    }

    private static Serialized joined(ByteString start, Chunks rest) {
        return new Serialized(start.size() + (int) rest.sizeBytes(), out -> {
            start.writeTo(out);
            for (byte[] chunk : rest) {
                out.write(chunk);
            }
        });
    }

    private static GetResponse.Builder head(GetRequest request, Reading.Head head) {
        GetResponse.Builder answer = GetResponse.newBuilder()
                .setRevision(head.revision())
                .setEtag(head.etag())
                .setNotModified(request.getIfNoneMatch().equals("*")
                        || request.getIfNoneMatch().contains(head.etag()))
                .setLossy(head.lossy())
                .setPartial(head.partial())
                .setSizeBytes(isTable(request) ? 0 : head.sizeBytes());
        Long total = head.total();
        return total == null ? answer : answer.setTotal(total);
    }

    private static boolean wantsGraph(GetRequest request, GetResponse.Builder head) {
        return !request.getHeadOnly() && !head.getNotModified();
    }

    private static boolean isTable(GetRequest request) {
        return Fields.format(request.getFormat()) == Format.TABLE;
    }

    private static void checkFits(long sizeBytes) {
        if (sizeBytes > Call.MESSAGE_BYTES) {
            throw new StoreException(
                    ErrorCode.TOO_LARGE,
                    "the answer takes " + sizeBytes + " bytes, too many for one message;"
                            + " call GetStream, or ask for less with depth, path or limit");
        }
    }
}
