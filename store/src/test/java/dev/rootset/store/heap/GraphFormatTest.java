package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.graphBody;
import static dev.rootset.store.heap.TestHeap.json;
import static dev.rootset.store.heap.TestHeap.labels;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.target;
import static dev.rootset.store.heap.TestHeap.text;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GraphFormatTest {
    @AutoClose
    private final TestHeap store = TestHeap.open();

    @Test
    void labelsWorkBeforeAndAfterTheirDefinitionAndInAnyKeyOrder() {
        WriteResult result =
                store.putGraph("r", "{'x':{'$ref':'l'},'y':{'$values':[{'$ref':'a'}],'$id':'l'},'$id':'a'}");

        assertThat(store.shape("r"))
                .isEqualTo("{'$id':'#0','x':{'$id':'#1','$values':[{'$ref':'#0'}]},'y':{'$ref':'#1'}}");
        assertThat(labels(result)).isEqualTo(Map.of("a", result.id(), "l", store.idAt("r", "/x")));
        assertRefused(ErrorCode.CYCLE, "'/x/0'", () -> store.get("r"));
    }

    @Test
    void readingEditingAndWritingBackKeepsEveryId() {
        store.putGraph(
                "r", "{'$id':'a','n':1,'l':[{'up':{'$ref':'a'},'w':{'$weak':'a'}}],'b':{'$blob':'AAEC'},'$$ref':2}");
        String edited = store.getGraph("r").replace("\"n\":1", "\"n\":2");

        store.put("r", Body.of(edited, Format.GRAPH));

        assertThat(store.getGraph("r")).isEqualTo(edited);
        assertThat(store.heap.stats().objects()).isEqualTo(4);
    }

    @Test
    void copyingIdsMakesAnIsomorphicGraph() {
        String outside = store.put("outside", "{}").id();
        store.putGraph(
                "r",
                "{'$id':'a','w':{'$weak':'b'},'b':{'$id':'b','up':{'$ref':'a'}},'far':{'$weak':'" + outside + "'}}");
        Body copy = new Body(List.of(store.getGraph("r").getBytes(UTF_8)), null, Format.GRAPH, true);

        assertThat(store.put("copy", copy).id()).isNotEqualTo(store.idAt("r", ""));
        assertThat(store.shape("copy")).isEqualTo(store.shape("r"));
        try (TestHeap other = TestHeap.open()) {
            other.put("copy", copy);
            assertThat(other.shape("copy")).isEqualTo(store.shape("r").replace("'#2'", "null"));
            assertRefused(ErrorCode.UNKNOWN_REFERENCE, "never issued", () -> other.putGraph("r", store.getGraph("r")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void usersKeysGainOneDollarOnlyWhereTheyCouldBeMistaken() {
        store.put("r", "{'$ref':1,'$$id':2,'$refs':3,'$':4,'values':5}");
        assertThat(store.shape("r")).isEqualTo("{'$id':'#0','$$ref':1,'$$$id':2,'$refs':3,'$':4,'values':5}");
        store.put("r", Body.of(store.getGraph("r"), Format.GRAPH));
        assertThat(store.get("r")).isEqualTo(json("{'$ref':1,'$$id':2,'$refs':3,'$':4,'values':5}"));
    }

    @Test
    void aRootReferenceSharesAndAPlainReadSaysWhatItLoses() {
        store.put("a#b+c", "{'m':[{'n':1}]}");
        store.putGraph("r", "[{'$ref':'root:a%23b+c#/m/0'},{'$ref':'root:a%23b+c#/m/0'}]");

        assertThat(store.idAt("r", "/0")).isEqualTo(store.idAt("a#b+c", "/m/0"));
        assertThat(store.get("r")).isEqualTo(json("[{'n':1},{'n':1}]"));
        assertThat(store.head(Read.of(target("r"), Format.PLAIN)).lossy()).isTrue();
        assertThat(store.head(Read.of(target("a#b+c"), Format.PLAIN)).lossy()).isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'a':[{'$ref':'nope'}]}          | UNKNOWN_REFERENCE | '/a/0/$ref'
            {'$ref':'o_1234567891'}          | UNKNOWN_REFERENCE | never issued
            {'$weak':'o_1234567891'}         | UNKNOWN_REFERENCE | never issued
            {'$ref':'root:nope'}             | UNKNOWN_REFERENCE | names no root
            {'$ref':'root:%zz'}              | BAD_GRAPH         | percent-encoded
            {'$ref':'root:%FF'}              | BAD_GRAPH         | UTF-8
            {'$ref':'root:%ED%A0%80'}        | BAD_GRAPH         | UTF-8
            {'$weak':'root:%C3'}             | BAD_GRAPH         | UTF-8
            [{'$id':'a'},{'$id':'a'}]        | BAD_GRAPH         | defined twice
            {'$id':'root:a'}                 | BAD_GRAPH         | may not start
            {'$id':1}                        | BAD_GRAPH         | must be a string
            {'$id':'a','$ref':'a'}           | BAD_GRAPH         | stand alone
            {'$values':[],'k':1}             | BAD_GRAPH         | stand alone
            {'k':1,'$blob':''}               | BAD_GRAPH         | stand alone
            {'$values':{}}                   | BAD_GRAPH         | must be an array
            {'$blob':'!!!!'}                 | BAD_GRAPH         | not base64
            {'$blob':'A'}                    | BAD_GRAPH         | not base64
            """)
    void aBadGraphIsRefusedWithItsCause(String body, ErrorCode code, String cause) {
        assertRefused(code, cause, () -> store.putGraph("r", body));
        assertThat(store.heap.stats().objects()).isZero();
    }

    @Test
    void depthCountsTheShortestDistance() {
        store.putGraph("r", "{'far':{'x':{'$ref':'n'}},'near':{'$id':'n','below':{}}}");
        Read read = new Read(target("r"), Format.PLAIN, "", 1, null, null);

        assertThat(store.shape(read))
                .isEqualTo(
                        "{'$id':'#0','far':{'$id':'#1','x':{'$id':'#2','below':{'$ref':'#3'}}},'near':{'$ref':'#2'}}");
        assertThat(store.head(read).partial()).isTrue();
        assertThat(store.head(new Read(target("r"), Format.GRAPH, "", 2, null, null))
                        .partial())
                .isFalse();
    }

    @Test
    void aPathAndAPageGiveAPart() {
        store.put("r", "{'a/b':{'l':[0,1,2,3,4]},'c':5}");
        Read page = new Read(target("r"), Format.PLAIN, "/a~1b/l", null, 3L, 5L);

        assertThat(store.shape(page)).isEqualTo("[3,4]");
        assertThat(store.head(page).total()).isEqualTo(5);
        assertThat(store.shape(new Read(target("r"), Format.PLAIN, "", null, 1L, null)))
                .isEqualTo("{'c':5}");
        assertThat(store.shape(new Read(target("r"), Format.PLAIN, "", null, 9L, null)))
                .isEqualTo("{}");
        assertRefused(
                ErrorCode.NO_SUCH_PATH,
                "'/c/0'",
                () -> store.head(new Read(target("r"), Format.PLAIN, "/c/0", null, null, null)));
    }

    @Test
    void aWeakReferenceReadsAsItsTargetUntilThatDies() {
        store.put("target", "{'n':1}");
        store.putGraph("r", "{'$id':'a','self':{'$weak':'a'},'w':{'$weak':'root:target'}}");
        assertThat(store.get("r")).isEqualTo(json("{'self':null,'w':{'n':1}}"));

        store.delete("target");

        assertThat(store.collect()).isEqualTo(1);
        assertThat(store.shape("r")).isEqualTo("{'$id':'#0','self':{'$weak':'#0'},'w':{'$weak':null}}");
    }

    @Test
    void aGraphThatDoublesAtEachLevelIsMeasuredWithoutBeingUnfolded() {
        String levels = IntStream.range(0, 60)
                .mapToObj(i -> "{'$id':'n%d','$values':[{'$ref':'n%d'},{'$ref':'n%2$d'}]}".formatted(i, i + 1))
                .collect(Collectors.joining(","));
        Map<String, String> ids = labels(store.putGraph("r", "[" + levels + ",{'$id':'n60'}]"));

        assertRefused(ErrorCode.TOO_LARGE, "format=graph", () -> store.get("r"));
        assertThat(store.get(ids.get("n41"))).hasSize(5 * (1 << 19) - 3);
    }

    @Test
    void aDeepGraphEndsInStubsThatCanBeWrittenBack() {
        String links = IntStream.range(0, 1_200)
                .mapToObj(i -> "{'$id':'n%d','next':{'$ref':'n%d'}}".formatted(i, i + 1))
                .collect(Collectors.joining(","));
        String first =
                labels(store.putGraph("all", "[" + links + ",{'$id':'n1200'}]")).get("n0");

        assertRefused(ErrorCode.TOO_DEEP, "format=graph", () -> store.get(first));
        assertThat(store.head(Read.of(target(first), Format.GRAPH)).partial()).isTrue();
        assertThat(store.head(Read.of(target("all"), Format.GRAPH)).partial()).isFalse();
        assertThat(store.put("r", Body.of(store.getGraph(first), Format.GRAPH)).id())
                .isEqualTo(first);
    }

    @Test
    void aTableGoesInAndOutAndKeepsIds() {
        store.put(
                "r",
                Body.of(
                        json("[{'l':{'$ref':1},'w':{'$weak':2}},{'$values':[{'$ref':0},{'$ref':2}]},{'$blob':'AQ=='}]"),
                        Format.TABLE));
        Read read = Read.of(target("r"), Format.TABLE);
        assertThat(store.shape(read))
                .isEqualTo(
                        "[{'$id':'#0','l':{'$ref':1},'w':{'$weak':'#1'}},{'$id':'#2','$values':[{'$ref':0},{'$ref':2}]},{'$id':'#1','$blob':'AQ=='}]");

        String edited = text(store.heap.read(read)).replace("\"l\"", "\"list\"");
        store.put("r", Body.of(edited, Format.TABLE));

        assertThat(text(store.heap.read(read))).isEqualTo(edited);
        assertRefused(
                ErrorCode.UNKNOWN_REFERENCE,
                "only 1",
                () -> store.put("r", Body.of(json("[{'a':{'$ref':1}}]"), Format.TABLE)));
        assertRefused(
                ErrorCode.BAD_GRAPH,
                "element 1",
                () -> store.put("r", Body.of(json("[{'a':{'$ref':1}},5]"), Format.TABLE)));
    }

    @Test
    void puttingAnObjectKeepsItsIdentityAndItsKind() {
        String id = store.put("r", "{'old':[]}").id();

        WriteResult result =
                store.write(new Write.PutObject(id, graphBody("{'self':{'$ref':'me'},'$id':'me'}"), Condition.NONE));

        assertThat(labels(result)).isEqualTo(Map.of("me", id));
        assertThat(store.shape("r")).isEqualTo("{'$id':'#0','self':{'$ref':'#0'}}");
        assertRefused(
                ErrorCode.WRONG_KIND,
                "a map",
                () -> store.write(new Write.PutObject(id, plainBody("[]"), Condition.NONE)));
        assertRefused(
                ErrorCode.WRONG_KIND,
                "a scalar",
                () -> store.write(new Write.PutObject(id, plainBody("1"), Condition.NONE)));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 8_184, 8_187, 65_536, 65_537, 700_000})
    void aBlobKeepsItsBytesInEveryForm(int length) throws IOException {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        String id = store.write(new Write.CreateBlob(new ByteArrayInputStream(bytes), null))
                .id();
        store.putGraph("r", "{'$ref':'" + id + "'}");
        String base64 = Base64.getEncoder().encodeToString(bytes);

        assertThat(store.get("r")).isEqualTo('"' + base64 + '"');
        assertThat(store.shape("r"))
                .isEqualTo(length <= 65_536 ? "{'$id':'#0','$blob':'" + base64 + "'}" : "{'$ref':'#0'}");
        try (Reading reading = store.heap.readBlob(id)) {
            ByteArrayOutputStream range = new ByteArrayOutputStream();
            reading.writeTo(range, length / 3, length / 2);
            assertThat(range.toByteArray()).isEqualTo(Arrays.copyOfRange(bytes, length / 3, length / 3 + length / 2));
        }
        assertRefused(
                ErrorCode.WRONG_KIND, "never change", () -> store.putGraph("r", "{'$id':'" + id + "','$blob':'AAAA'}"));
    }
}
