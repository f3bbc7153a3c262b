package dev.rootset.service.grpc.graph;

import static dev.rootset.service.grpc.Nodes.array;
import static dev.rootset.service.grpc.Nodes.blob;
import static dev.rootset.service.grpc.Nodes.bytes;
import static dev.rootset.service.grpc.Nodes.integer;
import static dev.rootset.service.grpc.Nodes.map;
import static dev.rootset.service.grpc.Nodes.more;
import static dev.rootset.service.grpc.Nodes.node;
import static dev.rootset.service.grpc.Nodes.number;
import static dev.rootset.service.grpc.Nodes.text;
import static dev.rootset.service.grpc.Nodes.top;
import static dev.rootset.service.grpc.Nodes.weak;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.service.grpc.graph.ProtobufEncoding.StreamedProtobuf;
import dev.rootset.service.grpc.graph.ProtobufEncoding.UnaryProtobuf;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.local.LocalStore;
import dev.rootset.store.request.Selection;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.v1.Entry;
import dev.rootset.v1.GetResponse;
import dev.rootset.v1.Node;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpKind;
import dev.rootset.v1.Value;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables and batches against a real store, whose JSON shows what they mean. */
class ProtobufEncodingTest {
    private static final Value NULL = Value.getDefaultInstance();
    private static final String ROOT = "a";

    @TempDir
    static Path folder;

    @AutoClose
    static LocalStore store;

    private static ServedHeap heap;

    @AutoClose
    private final Scratch scratch = Scratch.unlimited();

    @BeforeAll
    static void open() throws Exception {
        store = LocalStore.open(LocalStore.Config.of(folder));
        store.awaitReady();
        heap = (ServedHeap) store.heap(Store.DEFAULT_HEAP);
    }

    @Test
    void everyFormMeansWhatItsJsonMeans() throws IOException {
        Value yes = Value.newBuilder().setBoolean(true).build();
        Value no = Value.newBuilder().setBoolean(false).build();
        Function<UnaryOperator<String>, List<Node>> table = id -> List.of(
                map(id.apply("a"), "$ref", node(1), "$$id", weak(id.apply("b")), "$other", weak(""), "", node(2)),
                array(id.apply("b"), NULL, node(0), yes, no, text("\"\\\0é"), text(""), node(3), node(4), node(5)),
                blob(id.apply("c"), 1, 2, 3),
                map(id.apply("d")),
                array(id.apply("e")),
                blob(id.apply("f")));
        Map<String, String> ids = new HashMap<>();
        write(table.apply(label -> label)).labels().forEach(ids::put);

        assertThat(read(StreamedProtobuf.INSTANCE)).isEqualTo(table.apply(ids::get));
        String json = json(Format.TABLE);
        for (var id : ids.entrySet()) {
            json = json.replace('"' + id.getValue() + '"', '"' + id.getKey() + '"');
        }
        assertThat(json.replace('"', '\''))
                .isEqualTo(
                        "[{'$id':'a','$$ref':{'$ref':1},'$$$id':{'$weak':'b'},'$other':{'$weak':null},'':{'$ref':2}},"
                                + "{'$id':'b','$values':[null,{'$ref':0},true,false,'\\'\\\\\\u0000é','',"
                                + "{'$ref':3},{'$ref':4},{'$ref':5}]},"
                                + "{'$id':'c','$blob':'AQID'},{'$id':'d'},{'$id':'e','$values':[]},{'$id':'f','$blob':''}]");
        assertBothWays("null", NULL);
        assertBothWays("\"$id\"", text("$id"));
    }

    @Test
    void numbersKeepTheirText() throws IOException {
        long nineteenDigits = 1_000_000_000_000_000_000L;
        for (long value : List.of(0L, -1L, nineteenDigits - 1, nineteenDigits, Long.MIN_VALUE, Long.MAX_VALUE)) {
            assertBothWays(Long.toString(value), integer(value));
        }
        for (String value :
                List.of("-0", "1.0", "1E+3", "9223372036854775808", "-9223372036854775809", "7".repeat(1_000))) {
            assertBothWays(value, number(value));
        }
        assertRefused(ErrorCode.LIMIT_EXCEEDED, "at most 1000", () -> write(List.of(top(number("7".repeat(1_001))))));
    }

    @Test
    void loneSurrogatesTravelAsWtf8AndPairsAsText() throws IOException {
        Node.Builder node = Node.newBuilder();
        node.getMapBuilder()
                .addEntries(Entry.newBuilder()
                        .setKeyWtf8(bytes(0xED, 0xB0, 0x80))
                        .setValue(wtf8(bytes('a', 0xED, 0xA0, 0x80))));
        String id = write(List.of(node.build())).id();
        assertThat(json(Format.PLAIN)).isEqualTo("{\"\\udc00\":\"a\\ud800\"}");
        assertThat(read(StreamedProtobuf.INSTANCE))
                .containsExactly(node.setId(id).build());

        // The halves of a pair are joined wherever a piece of the tape ends.
        for (int length = TapeWriter.PIECE_BYTES - 7; length <= TapeWriter.PIECE_BYTES; length++) {
            String start = "x".repeat(length);
            write(List.of(top(wtf8(ByteString.copyFromUtf8(start).concat(bytes(0xED, 0xA0, 0xBD, 0xED, 0xB8, 0x80))))));
            assertThat(read(StreamedProtobuf.INSTANCE)).containsExactly(top(text(start + "😀")));
        }
        assertRefused(ErrorCode.BAD_ENCODING, "node 1", () -> write(List.of(map(""), array("", wtf8(bytes(0xC3))))));
    }

    @Test
    void largeNodesAndTextsAreCutToFitAndJoinAgain() throws IOException {
        Random random = new Random(1);
        List<String> pieces = List.of("a", "é", "😀", "\\ud800 ", "\\ud83d\\ude00", "\\n", "\\\"");
        String text =
                random.ints(1_000_000, 0, pieces.size()).mapToObj(pieces::get).collect(Collectors.joining());
        for (String json : List.of(
                "\"" + text + "\"",
                "{\"k\":\"" + text + "\",\"" + "é".repeat(20_000) + "\":[\"" + text + "\",2]}",
                "[" + "\"not short enough for a word\",".repeat(100_000) + "1]")) {
            put(Body.of(json, Format.PLAIN));
            String stored = json(Format.PLAIN);
            List<Node> parts = read(StreamedProtobuf.INSTANCE);
            assertThat(parts).hasSizeGreaterThan(2);
            assertThat(parts.stream().mapToInt(Node::getSerializedSize)).allMatch(size -> size < Call.MESSAGE_BYTES);
            put(payload(Payload.Shape.GRAPH, true).add(ByteString.EMPTY, parts).finish());
            assertThat(json(Format.PLAIN).equals(stored)).isTrue();
        }
    }

    @Test
    void anAnswerThatFitsOneMessageHasWholeNodes() throws IOException {
        put(Body.of("[\"" + "x".repeat(2 << 20) + "\"" + ",1".repeat(100_000) + "]", Format.PLAIN));
        List<Node> nodes = read(UnaryProtobuf.INSTANCE);
        assertThat(nodes.size()).isEqualTo(1);
        assertThat(nodes.getFirst().getArray().getValuesCount()).isEqualTo(100_001);
    }

    @Test
    void aBlobMayBeCutAnywhere() throws IOException {
        String id = write(List.of(more(blob("", 1)), more(blob("", 2, 3, 4)), blob("", 5)))
                .id();
        assertThat(read(StreamedProtobuf.INSTANCE)).containsExactly(blob(id, 1, 2, 3, 4, 5));
    }

    @Test
    void theStoresRefusalsNameTheNode() {
        assertRefused(
                ErrorCode.UNKNOWN_REFERENCE,
                "(at node 2)",
                () -> write(List.of(array("", node(1), node(2)), map("", "k", NULL), array("", NULL, node(9)))));
        assertRefused(
                ErrorCode.LIMIT_EXCEEDED,
                "a key may have at most",
                () -> write(List.of(map("", "k".repeat(2 << 20), NULL))));
    }

    @Test
    void theJsonOfAnOpMayBeLongAndComeInTinyParts() throws IOException {
        String json = "[" + "\"é\",".repeat(300_000) + "1]";
        ByteString bytes = ByteString.copyFromUtf8("\uFEFF" + json);
        Payload batch = payload(Payload.Shape.BATCH, false).addOps(List.of(op(OpKind.OP_KIND_PUT, "")));
        for (int at = 0; at < bytes.size(); at += 7) {
            batch.add(bytes.substring(at, Math.min(bytes.size(), at + 7)), List.of());
        }
        batch.addOps(List.of(op(OpKind.OP_KIND_PATCH, "[{\"op\":\"add\",\"path\":\"/0\",\"value\":0}]")));
        heap.write(new Write.Batch(batch.finish()));
        assertThat(json(Format.PLAIN).equals("[0," + json.substring(1))).isTrue();
    }

    @Test
    void aMalformedTableIsRefusedByItsNode() {
        Value unfinished = text("a").toBuilder().setMore(true).build();
        assertBad("node 1: it is not a map", map(""), Node.getDefaultInstance());
        assertBad("node 1: only node 0", map(""), top(NULL));
        assertBad("is not a JSON number", array("", number("1,2")));
        assertBad("is not a JSON number", array("", number("")));
        assertBad("no node follows", more(map("")));
        assertBad("must be of its kind", more(map("")), array(""));
        assertBad("only a text", more(top(integer(1))), top(integer(2)));
        assertBad("no value follows", array("", unfinished));
        assertBad("joins texts only", array("", unfinished, NULL));
        assertBad("must have no key", map("", "a", unfinished, "b", text("")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"1,\"root\":\"other\"", "1},{\"op\":\"delete\"", "[1", "\"a\\\"", "1]["})
    void anOpsJsonCannotReachOutOfItsPlace(String json) {
        Body batch = payload(Payload.Shape.BATCH, false)
                .addOps(List.of(op(OpKind.OP_KIND_PUT, "1"), op(OpKind.OP_KIND_PUT, json)))
                .finish();
        assertRefused(ErrorCode.BAD_JSON, "op 1: ", () -> heap.write(new Write.Batch(batch)));
    }

    private void assertBothWays(String json, Value value) throws IOException {
        write(List.of(top(value)));
        assertThat(json(Format.PLAIN)).isEqualTo(json);
        put(Body.of(json, Format.PLAIN));
        assertThat(read(StreamedProtobuf.INSTANCE)).containsExactly(top(value));
    }

    private void assertBad(String cause, Node... nodes) {
        assertRefused(ErrorCode.BAD_GRAPH, cause, () -> write(List.of(nodes)));
    }

    private static void assertRefused(ErrorCode code, String cause, Runnable step) {
        StoreException refusal = catchThrowableOfType(StoreException.class, step::run);
        assertThat(refusal).hasMessageContaining(cause);
        assertThat(refusal.code()).isEqualTo(code);
    }

    private static Value wtf8(ByteString bytes) {
        return Value.newBuilder().setWtf8(bytes).build();
    }

    private static Op op(OpKind kind, String json) {
        return Op.newBuilder()
                .setKind(kind)
                .setRoot(ROOT)
                .setJson(ByteString.copyFromUtf8(json))
                .build();
    }

    private Payload payload(Payload.Shape shape, boolean copyIds) {
        return new Payload(new Payload.Room(scratch, RequestBudget.unlimited(), Long.MAX_VALUE), shape, null, copyIds);
    }

    private WriteResult write(List<Node> nodes) {
        return put(
                payload(Payload.Shape.GRAPH, false).add(ByteString.EMPTY, nodes).finish());
    }

    private static WriteResult put(Body body) {
        return heap.write(new Write.PutRoot(ROOT, body, null, null, Condition.NONE));
    }

    private static List<Node> read(GraphEncoding encoding) throws IOException {
        return GetResponse.parseFrom(answer(Format.TABLE, encoding)).getNodesList();
    }

    private static String json(Format format) throws IOException {
        return new String(answer(format, JsonEncoding.INSTANCE), UTF_8);
    }

    private static byte[] answer(Format format, GraphEncoding encoding) throws IOException {
        try (Reading reading = heap.read(new Selection.Graph(Read.of(new Target.Root(ROOT), format)), encoding, null)
                .reading()) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            reading.writeTo(bytes);
            assertThat(bytes.size()).isEqualTo(reading.head().sizeBytes());
            return bytes.toByteArray();
        }
    }
}
