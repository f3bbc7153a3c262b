package dev.rootset.service.grpc;

import static dev.rootset.service.behaviour.Refused.assertRefused;
import static dev.rootset.service.grpc.Nodes.array;
import static dev.rootset.service.grpc.Nodes.blob;
import static dev.rootset.service.grpc.Nodes.bytes;
import static dev.rootset.service.grpc.Nodes.integer;
import static dev.rootset.service.grpc.Nodes.map;
import static dev.rootset.service.grpc.Nodes.node;
import static dev.rootset.service.grpc.Nodes.number;
import static dev.rootset.service.grpc.Nodes.ref;
import static dev.rootset.service.grpc.Nodes.text;
import static dev.rootset.service.grpc.Nodes.top;
import static dev.rootset.service.grpc.Nodes.weak;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.rootset.service.SharedServer;
import dev.rootset.service.behaviour.Client;
import dev.rootset.service.behaviour.Rpc;
import dev.rootset.service.behaviour.Transport;
import dev.rootset.v1.BatchRequest;
import dev.rootset.v1.Format;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Node;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpKind;
import dev.rootset.v1.PutRootRequest;
import dev.rootset.v1.RootsetGrpc;
import dev.rootset.v1.Value;
import dev.rootset.v1.WriteResponse;
import dev.rootset.v1.WriteStreamRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Graphs as tables, and answers too large for one message. The client keeps gRPC's default limit of 4 MiB. */
class TablesIT {
    private final Rpc rpc = SharedServer.get().rpc();
    private final Client heap = Transport.GRPC.client().on(SharedServer.newHeapName());

    @BeforeEach
    void createHeap() {
        heap.putHeap();
    }

    @AfterEach
    void dropHeap() {
        heap.dropHeap();
    }

    @Test
    void aTableComesBackWithItsIdsAndCanBeWrittenBack() {
        Value weakToTop = Value.newBuilder().setWeakNode(0).build();
        Value lone = Value.newBuilder().setWtf8(bytes(0xED, 0xA0, 0x80)).build();
        Map<String, String> ids = put(
                        map("m", "$ref", node(1), "n", number("1.0")),
                        array("l", node(0), weakToTop, node(2), integer(-7), lone),
                        blob("b", 1, 2, 3))
                .getIdsMap();
        List<Node> read = get(read());
        assertThat(read)
                .containsExactly(
                        map(ids.get("m"), "$ref", node(1), "n", number("1.0")),
                        array(ids.get("l"), node(0), weak(ids.get("m")), node(2), integer(-7), lone),
                        blob(ids.get("b"), 1, 2, 3));
        assertThat(get(read().setDepth(0)))
                .containsExactly(map(ids.get("m"), "$ref", ref(ids.get("l")), "n", number("1.0")));
        assertThat(get(read().setPath("/n"))).containsExactly(top(number("1.0")));

        Node edited = map(ids.get("m"), "$ref", node(1), "n", text("two"));
        put(edited, read.get(1), read.get(2));
        assertThat(get(read())).containsExactly(edited, read.get(1), read.get(2));
    }

    @Test
    void aTableThatMakesNoSenseIsRefused() {
        assertRefused("unknown-reference", () -> put(array("", node(1))));
        assertRefused("unknown-reference", () -> put(array("", node(-1))));
        assertRefused(
                "bad-encoding",
                () -> put(top(Value.newBuilder().setWtf8(bytes(0xFF)).build())));
        assertRefused(
                "bad-parameter",
                () -> rpc.call(
                        RootsetGrpc.getPutRootMethod(),
                        putRoot().addNodes(map("")).setJson(bytes('1')).build()));
    }

    @Test
    void eachPutOfABatchIsATableOfItsOwn() {
        Op.Builder put = Op.newBuilder().setKind(OpKind.OP_KIND_PUT);
        rpc.call(
                RootsetGrpc.getBatchMethod(),
                BatchRequest.newBuilder()
                        .setHeap(heap.name())
                        .addOps(put.clone()
                                .setRoot("a")
                                .addNodes(array("", node(1)))
                                .addNodes(map("x")))
                        .addOps(put.clone()
                                .setRoot("b")
                                .addNodes(array("", node(1), ref("x")))
                                .addNodes(array("")))
                        .addOps(Op.newBuilder()
                                .setKind(OpKind.OP_KIND_PATCH)
                                .setId("x")
                                .setJson(ByteString.copyFromUtf8("{\"n\":1}")))
                        .build());
        assertThat(heap.text("a")).isEqualTo("[{\"n\":1}]");
        assertThat(heap.text("b")).isEqualTo("[[],{\"n\":1}]");
    }

    @Test
    void aChainOfAMillionLinksGoesInAndOut() throws Exception {
        int links = 1_000_000;
        int perMessage = 10_000;
        Stream<WriteStreamRequest> parts = IntStream.range(0, links / perMessage)
                .mapToObj(part -> {
                    WriteStreamRequest.Builder message = WriteStreamRequest.newBuilder();
                    for (int i = part * perMessage; i < (part + 1) * perMessage; i++) {
                        message.addNodes(map("", "next", i + 1 < links ? node(i + 1) : text("end")));
                    }
                    return (part == 0 ? message.setPutRoot(putRoot()) : message).build();
                });
        Iterator<WriteStreamRequest> once = parts.iterator();
        rpc.exchange(RootsetGrpc.getWriteStreamMethod(), () -> once);
        assertThat(heap.stats().getObjects()).isEqualTo(links);

        var call = rpc.open(RootsetGrpc.getGetStreamMethod());
        call.write(read().build());
        call.halfClose();
        int seen = 0;
        int wrong = 0;
        for (GetResponse part = call.read(); part != null; part = call.read()) {
            for (Node link : part.getNodesList()) {
                Value expected = ++seen < links ? node(seen) : text("end");
                wrong += link.getMap().getEntries(0).getValue().equals(expected) ? 0 : 1;
            }
        }
        assertThat(seen).isEqualTo(links);
        assertThat(wrong).isZero();
    }

    @Test
    void aNodeLargerThanAMessageStreamsInPartsThatCanBeSentBack() {
        String json = "[\"" + "é".repeat(2_200_000) + "\"" + ",1".repeat(50_000) + "]";
        Client streams = Transport.GRPC_STREAMS.client().on(heap.name());
        streams.put("a", json);
        assertThat(assertRefused("too-large", () -> heap.get("a"))).contains("GetStream");

        List<WriteStreamRequest> copy = new ArrayList<>(List.of(WriteStreamRequest.newBuilder()
                .setPutRoot(putRoot().setRoot("copy").setCopyIds(true))
                .build()));
        for (GetResponse part : rpc.exchange(RootsetGrpc.getGetStreamMethod(), List.of(read().build()))) {
            copy.add(WriteStreamRequest.newBuilder()
                    .addAllNodes(part.getNodesList())
                    .build());
        }
        rpc.exchange(RootsetGrpc.getWriteStreamMethod(), copy);
        assertThat(streams.text("copy").equals(json)).isTrue();
    }

    @Test
    void aKeyThatCannotFitAMessageIsRefusedAsATableStreams() {
        Client streams = Transport.GRPC_STREAMS.client().on(heap.name());
        streams.put("a", "{\"" + "€".repeat(1 << 20) + "\":\"" + "x".repeat(1 << 20) + "\"}");
        assertThat(assertRefused(
                        "too-large", () -> rpc.exchange(RootsetGrpc.getGetStreamMethod(), List.of(read().build()))))
                .contains("read it as JSON");
    }

    @Test
    void statsAndRetainersCountTheEventsThatWaitToBeAcknowledged() {
        heap.putFinalizer(put(map("")).getId(), "null");
        heap.delete("a");
        assertThat(heap.stats().getPendingEvents()).isZero();
        heap.collect();
        assertThat(heap.stats().getPendingEvents()).isEqualTo(1);
        assertThat(heap.retainers()).singleElement().satisfies(backlog -> {
            assertThat(backlog.getPendingEvents()).isEqualTo(1);
            assertThat(backlog.getRetainedObjects()).isZero();
        });
        heap.acknowledge(heap.finalized().getFirst().getSeq());
        assertThat(heap.stats().getPendingEvents()).isZero();
    }

    @Test
    void aMessageThatWouldSwellPastTheJavaHeapIsRefusedBeforeItIsParsed() {
        Value[] nulls = new Value[2_000_000];
        Arrays.fill(nulls, Value.getDefaultInstance());
        assertThat(assertRefused("limit-exceeded", () -> put(array("", nulls)))).contains("smaller");
    }

    @Test
    void labelsThatOverflowAMessageAreCutOffOrStreamed() {
        int labels = 19_500;
        String json = IntStream.range(0, labels)
                .mapToObj(i -> "{\"$id\":\"%0200d\"}".formatted(i))
                .collect(Collectors.joining(",", "[", "]"));
        WriteResponse unary = heap.put("a", json, "format=graph");
        assertThat(unary.getIdsTruncated()).isTrue();
        assertThat(unary.getIdsCount()).isBetween(labels / 2, labels - 1);

        WriteResponse streamed = Transport.GRPC_STREAMS.client().on(heap.name()).put("a", json, "format=graph");
        assertThat(streamed.getIdsTruncated()).isFalse();
        assertThat(streamed.getIdsCount()).isEqualTo(labels);
    }

    private PutRootRequest.Builder putRoot() {
        return PutRootRequest.newBuilder().setHeap(heap.name()).setRoot("a");
    }

    private WriteResponse put(Node... nodes) {
        return rpc.call(
                RootsetGrpc.getPutRootMethod(),
                putRoot().addAllNodes(List.of(nodes)).build());
    }

    private GetRequest.Builder read() {
        return GetRequest.newBuilder().setHeap(heap.name()).setRoot("a").setFormat(Format.FORMAT_TABLE);
    }

    private List<Node> get(GetRequest.Builder request) {
        return rpc.call(RootsetGrpc.getGetMethod(), request.build()).getNodesList();
    }
}
