package dev.rootset.service.grpc.graph;

import static dev.rootset.service.grpc.Nodes.array;
import static dev.rootset.service.grpc.Nodes.blob;
import static dev.rootset.service.grpc.Nodes.bytes;
import static dev.rootset.service.grpc.Nodes.integer;
import static dev.rootset.service.grpc.Nodes.map;
import static dev.rootset.service.grpc.Nodes.more;
import static dev.rootset.service.grpc.Nodes.node;
import static dev.rootset.service.grpc.Nodes.number;
import static dev.rootset.service.grpc.Nodes.ref;
import static dev.rootset.service.grpc.Nodes.text;
import static dev.rootset.service.grpc.Nodes.top;
import static dev.rootset.service.grpc.Nodes.weak;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import dev.rootset.service.Http;
import dev.rootset.service.body.BodyBudget;
import dev.rootset.service.grpc.call.Call;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.v1.Entry;
import dev.rootset.v1.Node;
import dev.rootset.v1.Op;
import dev.rootset.v1.OpKind;
import dev.rootset.v1.Value;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TableJsonTest {
    private static final Value NULL = Value.getDefaultInstance();

    @Test
    void everyFormIsSpelledAsTheStoreSpellsIt() {
        assertBothWays(
                "[{'$id':'a','$$ref':{'$ref':1},'$$$id':{'$weak':'b'},'$other':{'$weak':null},'':{'$ref':'o_1'}},"
                        + "{'$id':'b','$values':[null,{'$ref':0},true,'\\'\\\\\\u0000é']},"
                        + "{'$id':'c','$blob':'AQID'},{'$id':'d'},{'$values':[]},{'$blob':''}]",
                map("a", "$ref", node(1), "$$id", weak("b"), "$other", weak(""), "", ref("o_1")),
                array("b", NULL, node(0), Value.newBuilder().setBoolean(true).build(), text("\"\\\0é")),
                blob("c", 1, 2, 3),
                map("d"),
                array(""),
                blob(""));
        assertBothWays("[null]", top(NULL));
        assertBothWays("['$id']", top(text("$id")));
        assertBothWays("[{'$ref':'o_1'}]", top(ref("o_1")));
    }

    @Test
    void numbersKeepTheirText() {
        for (long value : List.of(0L, -1L, Long.MIN_VALUE, Long.MAX_VALUE)) {
            assertBothWays("[" + value + "]", top(integer(value)));
        }
        for (String value :
                List.of("-0", "1.0", "1E+3", "9223372036854775808", "-9223372036854775809", "7".repeat(1_000))) {
            assertBothWays("[" + value + "]", top(number(value)));
        }
    }

    @Test
    void loneSurrogatesTravelAsWtf8AndPairsAsText() {
        Entry entry = Entry.newBuilder()
                .setKeyWtf8(bytes(0xED, 0xB0, 0x80))
                .setValue(Value.newBuilder().setWtf8(bytes('a', 0xED, 0xA0, 0x80)))
                .build();
        Node.Builder node = Node.newBuilder();
        node.getMapBuilder().addEntries(entry);
        assertBothWays("[{'\\udc00':'a\\ud800'}]", node.build());
        assertThat(read("[\"\\uD83D\\uDE00\\u00e9\\u20ac\\n\\/\"]")).containsExactly(top(text("😀é€\n/")));
    }

    @Test
    void largeNodesAndTextsAreCutToFitAndJoinAgain() {
        Random random = new Random(1);
        List<String> pieces = List.of("a", "é", "😀", "\\ud800 ", "\\ud83d\\ude00", "\\n", "\\\"");
        String text =
                random.ints(1_000_000, 0, pieces.size()).mapToObj(pieces::get).collect(Collectors.joining());
        for (String json : List.of(
                "[\"" + text + "\"]",
                "[{\"$id\":\"a\",\"k\":\"" + text + "\",\"l\":1},{\"$values\":[\"" + text + "\",2]}]",
                "[{\"$values\":[" + "null,".repeat(100_000) + "1]}]")) {
            List<Node> parts = read(json);
            assertThat(parts).hasSizeGreaterThan(2);
            assertThat(parts.stream().mapToInt(Node::getSerializedSize)).allMatch(size -> size < Call.MESSAGE_BYTES);
            assertThat(Http.JSON.readTree(write(parts)).equals(Http.JSON.readTree(json)))
                    .isTrue();
        }
    }

    @Test
    void aBlobMayBeCutAnywhere() {
        assertThat(write(List.of(more(blob("", 1)), more(blob("", 2, 3, 4)), blob("", 5))))
                .isEqualTo("[{\"$blob\":\"AQIDBAU=\"}]");
    }

    @Test
    void aKeyTooLongForAMessageIsRefused() {
        assertThatThrownBy(() -> read("[{\"" + "k".repeat(2 << 20) + "\":1}]")).hasMessageContaining("read it as JSON");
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
        Op put = Op.newBuilder()
                .setKind(OpKind.OP_KIND_PUT)
                .setRoot("a")
                .setJson(ByteString.copyFromUtf8(json))
                .build();
        assertThatThrownBy(
                        () -> payload(Payload.Shape.BATCH).addOps(List.of(put)).finish())
                .hasMessage("op 0: json is not one whole JSON value");
    }

    private static void assertBothWays(String singleQuoted, Node... nodes) {
        String json = singleQuoted.replace('\'', '"');
        assertThat(write(List.of(nodes))).isEqualTo(json);
        assertThat(read(json)).containsExactly(nodes);
    }

    private static void assertBad(String cause, Node... nodes) {
        StoreException refusal = catchThrowableOfType(StoreException.class, () -> write(List.of(nodes)));
        assertThat(refusal).hasMessageContaining(cause);
        assertThat(refusal.code()).isEqualTo(ErrorCode.BAD_GRAPH);
    }

    private static Payload payload(Payload.Shape shape) {
        return new Payload(new BodyBudget(1L << 30, 1L << 32).open(-1), shape, null, false);
    }

    private static String write(List<Node> nodes) {
        Body body = payload(Payload.Shape.GRAPH).add(ByteString.EMPTY, nodes).finish();
        assertThat(body.format()).isEqualTo(Format.TABLE);
        ByteArrayOutputStream json = new ByteArrayOutputStream();
        body.chunks().forEach(json::writeBytes);
        return json.toString(UTF_8);
    }

    private static List<Node> read(String json) {
        List<Node> nodes = new ArrayList<>();
        try (OutputStream reader = TableReader.inParts(nodes::add)) {
            reader.write(json.getBytes(UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return nodes;
    }
}
