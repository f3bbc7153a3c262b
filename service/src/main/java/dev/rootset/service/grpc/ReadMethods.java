package dev.rootset.service.grpc;

import static dev.rootset.service.access.Access.READ;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.call.Download;
import dev.rootset.service.grpc.call.Methods;
import dev.rootset.service.grpc.graph.TableReader;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.ListRootsRequest;
import dev.rootset.v1.ListRootsResponse;
import dev.rootset.v1.Node;
import dev.rootset.v1.Root;
import dev.rootset.v1.RootsetGrpc;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** Reads of graphs, and the list of roots. */
final class ReadMethods {
    /** About how much larger nodes are in the Java heap than as JSON. */
    private static final int NODE_EXPANSION = 6;

    private final Store store;

    ReadMethods(Store store) {
        this.store = store;
    }

    void bindTo(Methods methods) {
        methods.bind(RootsetGrpc.getGetMethod(), READ, GetRequest::getHeap, this::get);
        methods.bind(RootsetGrpc.getGetStreamMethod(), READ, GetRequest::getHeap, this::getStream);
        methods.unary(RootsetGrpc.getListRootsMethod(), READ, ListRootsRequest::getHeap, this::listRoots);
    }

    private void get(GetRequest request, Call<GetRequest, GetResponse> call) throws IOException {
        GetResponse.Builder answer;
        try (Reading reading = open(request)) {
            answer = head(request, reading.head());
            if (wantsGraph(request, answer)) {
                long sizeBytes = reading.head().sizeBytes();
                checkFits(sizeBytes);
                if (isTable(request)) {
                    call.reserve(sizeBytes * NODE_EXPANSION);
                    reading.writeTo(TableReader.whole(answer::addNodes));
                    checkFits(answer.build().getSerializedSize());
                } else {
                    call.reserve(sizeBytes);
                    ByteString.Output json = ByteString.newOutput((int) sizeBytes);
                    reading.writeTo(json);
                    answer.setJson(json.toByteString());
                }
            }
        }
        call.send(answer.build());
    }

    private void getStream(GetRequest request, Call<GetRequest, GetResponse> call) throws IOException {
        try (Reading reading = open(request)) {
            GetResponse.Builder head = head(request, reading.head());
            call.send(head.build());
            if (!wantsGraph(request, head)) {
                return;
            }
            if (isTable(request)) {
                NodeChunks chunks = new NodeChunks(call);
                reading.writeTo(TableReader.inParts(chunks));
                chunks.flush();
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

    private Reading open(GetRequest request) {
        return store.heap(request.getHeap())
                .read(new Read(
                        Fields.target(request.getRoot(), request.getId()),
                        Objects.requireNonNullElse(Fields.format(request.getFormat()), Format.PLAIN),
                        request.getPath(),
                        request.hasDepth() ? request.getDepth() : null,
                        request.hasOffset() ? request.getOffset() : null,
                        request.hasLimit() ? request.getLimit() : null));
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

    /** Sends nodes a chunk at a time. */
    private static final class NodeChunks implements Consumer<Node> {
        private final Call<?, GetResponse> call;
        private final GetResponse.Builder pending = GetResponse.newBuilder();
        private long pendingBytes;

        NodeChunks(Call<?, GetResponse> call) {
            this.call = call;
        }

        @Override
        public void accept(Node node) {
            pending.addNodes(node);
            pendingBytes += node.getSerializedSize();
            if (pendingBytes >= Call.CHUNK_BYTES) {
                flush();
            }
        }

        void flush() {
            if (pending.getNodesCount() > 0) {
                call.sendPart(pending.build(), pendingBytes);
                pending.clear();
                pendingBytes = 0;
            }
        }
    }
}
