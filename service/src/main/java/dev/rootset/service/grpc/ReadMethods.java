package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Download;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.call.Serialized;
import dev.rootset.service.grpc.graph.ProtobufEncoding.StreamedProtobuf;
import dev.rootset.service.grpc.graph.ProtobufEncoding.UnaryProtobuf;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Lease;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Answer;
import dev.rootset.store.request.Lifetime;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.RootsetGrpc;
import java.io.IOException;

/** The gRPC methods for reads of graphs, and for queries. */
final class ReadMethods {
    private final Store store;

    ReadMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.quick().bind(RootsetGrpc.getGetMethod(), READ, GetRequest::getHeap, this::get);
        methods.bind(RootsetGrpc.getGetStreamMethod(), READ, GetRequest::getHeap, this::getStream);
    }

    private void get(GetRequest request, Call<GetRequest, GetResponse> call) throws IOException {
        try (Scratch scratch = new Scratch(call.budget())) {
            Chunks graph = new Chunks(scratch);
            ByteString start;
            Answer answer = open(request, UnaryProtobuf.INSTANCE);
            try (Reading reading = answer.reading()) {
                GetResponse.Builder head = head(request, reading.head(), answer.lifetime());
                start = head.build().toByteString();
                if (wantsGraph(request, head)) {
                    long sizeBytes = reading.head().sizeBytes();
                    checkFits(sizeBytes);
                    if (!isTable(request)) {
                        start = start.concat(Serialized.fieldHeader(GetResponse.JSON_FIELD_NUMBER, (int) sizeBytes));
                    }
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
        Answer answer = open(request, StreamedProtobuf.INSTANCE);
        try (Reading reading = answer.reading()) {
            GetResponse.Builder head = head(request, reading.head(), answer.lifetime());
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

    private Answer open(GetRequest request, GraphEncoding tableEncoding) {
        ServedHeap heap = (ServedHeap) store.heap(request.getHeap());
        // The store is not given the tag: an answer with not_modified still has lossy, partial and size_bytes.
        return heap.read(Selections.of(request), tableEncoding, null);
    }

    private static Serialized joined(ByteString start, Chunks rest) {
        return new Serialized(start.size() + (int) rest.sizeBytes(), out -> {
            start.writeTo(out);
            for (byte[] chunk : rest) {
                out.write(chunk);
            }
        });
    }

    private static GetResponse.Builder head(GetRequest request, Reading.Head head, Lifetime lifetime) {
        GetResponse.Builder answer = GetResponse.newBuilder()
                .setRevision(head.revision())
                .setEtag(head.etag())
                .setNotModified(request.getIfNoneMatch().equals("*")
                        || request.getIfNoneMatch().contains(head.etag()))
                .setLossy(head.lossy())
                .setPartial(head.partial())
                .setSizeBytes(isTable(request) ? 0 : head.sizeBytes())
                .setEvictable(lifetime.evictable());
        Lease lease = lifetime.lease();
        if (lease != null) {
            answer.setLease(lease.id()).setExpiresAt(Answers.expiry(lease));
        }
        Long total = head.total();
        return total == null ? answer : answer.setTotal(total);
    }

    private static boolean wantsGraph(GetRequest request, GetResponse.Builder head) {
        return !request.getHeadOnly() && !head.getNotModified();
    }

    private static boolean isTable(GetRequest request) {
        return Fields.format(request.getFormat()) == Format.TABLE
                && request.getQuery().isEmpty();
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
