package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.json;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No client may see a difference between a body in UTF-8, cut anywhere, and the same body in UTF-16. */
class ParserAgreementTest {
    private static final int PARSER_BUFFER_BYTES = 8_000;
    private static final List<String> PIECES = List.of(
            "a",
            "name",
            "user-12345",
            "é",
            "한",
            "😀",
            "\\n",
            "\\\\",
            "\\\"",
            "\\/",
            "\\u0000",
            "\\u00e9",
            "\\u00ff",
            "\\uffff",
            "\\ud800",
            "\\udc00",
            "\\ud83d\\ude00",
            " ",
            "\u007f",
            "ÿ",
            "$id",
            "long enough for a cell");
    private static final List<String> SCALARS = List.of("0", "-0", "17", "-2.50", "1E400", "true", "false", "null");
    private static final String DAMAGE = "\"\\,:[]{}0-.eux \t\n\r\0é/\uFEFF";

    @AutoClose
    private final TestHeap store = TestHeap.plain("generational", 64 * MB);

    private final Random random = new Random(11);

    @ParameterizedTest
    @EnumSource(names = {"PLAIN", "GRAPH"})
    void randomDocumentsWholeOrDamagedFareAlike(Format format) {
        int refused = 0;
        for (int round = 0; round < 4_000; round++) {
            StringBuilder text = new StringBuilder(value(3));
            int at = text.offsetByCodePoints(0, random.nextInt(text.codePointCount(0, text.length())));
            char damage = DAMAGE.charAt(random.nextInt(DAMAGE.length()));
            switch (random.nextInt(5)) {
                case 0 -> text.insert(at, damage);
                case 1 -> text.replace(at, text.offsetByCodePoints(at, 1), "" + damage);
                case 2 -> text.setLength(at);
                default -> {}
            }
            refused += agreed(text.toString(), format, body -> store.put("r", body))
                            .startsWith("refused")
                    ? 1
                    : 0;
        }
        assertThat(refused).isBetween(500, 3_000);
    }

    @Test
    void keysThatFollowEachOtherAsBeforeAreNotMistakenForNearOnes() {
        for (int round = 0; round < 300; round++) {
            String key = string();
            String near = key.substring(0, key.length() - 1) + piece() + '"';
            String text = json("[{'k':1,K:2},{'k':1,K:2},{'k':1,N:3},{'k':1,K :4},{'k':1},{'k':1,N:5,K:6}]")
                    .replace("K", key)
                    .replace("N", near);
            assertThat(agreed(text, Format.PLAIN, body -> store.put("r", body))).doesNotStartWith("refused");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[{'value':{'\\ud800':['é']},'path':'/a','op':'add'}]",
                "[{'unknown':{'\\udc00':[1]},'op':'add','path':'/é\\n','value':'x'}]",
                "[{'op':'add','path':'/a','value':{'$blob':'aGVsbG8='}}]",
                "[{'op':'add','path':'/a','value':{'$blob':'aGVs\\u0062G8'}}]",
                "[{'op':'add','path':'/é','value':{'$blob':'aGVs*G8='}}]",
                "[{'op':'add','path':'/é','value':{'$blob':'aGVséG8='}}]",
                "[{'op':'add','path':'/é','value':{'$ref':'nobody'}}]",
                "[{'op':'é','path':'/a'}]"
            })
    void patchesFareAlike(String patch) {
        for (int round = 0; round < 50; round++) {
            agreed(json(patch), Format.GRAPH, body -> {
                store.put("r", "{}");
                store.write(new Write.Patch(TestHeap.target("r"), Write.PatchKind.BY_SHAPE, body, Condition.NONE));
            });
        }
    }

    @Test
    void aLoneSurrogateInAKeySurvivesWhereverABufferEnds() {
        String value = json("{'key\\ud800':'\\udc00','\\udc01':1}");
        store.put("r", value);
        String expected = store.get("r");
        for (int padding = 0; padding < 17_000; padding++) {
            byte[] bytes = (" ".repeat(padding) + value).getBytes(UTF_16BE);
            store.put("r", new Body(List.of(bytes), "UTF-16BE", Format.PLAIN, false));
            assertThat(store.get("r")).as("after %d spaces", padding).isEqualTo(expected);
        }
    }

    @Test
    void aByteOrderMarkChangesNothing() {
        String value = json("['" + "é".repeat(9_000) + "']");
        store.put("r", Body.of("\uFEFF" + value, Format.PLAIN));
        assertThat(store.get("r")).isEqualTo(value);
    }

    /** The padding often puts the end of the parser's buffer inside the text. */
    private String agreed(String text, Format format, Consumer<Body> write) {
        String padded = " ".repeat(PARSER_BUFFER_BYTES - random.nextInt(100)) + text + " ".repeat(400);
        byte[] bytes = padded.getBytes(UTF_8);
        int cut = random.nextBoolean() ? bytes.length : bytes.length - 400 - random.nextInt(40);
        List<byte[]> chunks = List.of(Arrays.copyOf(bytes, cut), Arrays.copyOfRange(bytes, cut, bytes.length));
        String asUtf8 = outcome(new Body(chunks, null, format, false), write);
        String asUtf16 = outcome(new Body(List.of(padded.getBytes(UTF_16BE)), "UTF-16BE", format, false), write);
        assertThat(asUtf8).as(text).isEqualTo(asUtf16);
        return asUtf8;
    }

    private String outcome(Body body, Consumer<Body> write) {
        try {
            write.accept(body);
            return store.shape("r");
        } catch (StoreException e) {
            return "refused " + e.code() + ": " + e.getMessage();
        }
    }

    private String value(int depth) {
        int kind = random.nextInt(depth == 0 ? 2 : 5);
        if (kind < 2) {
            return kind == 0 ? SCALARS.get(random.nextInt(SCALARS.size())) : string();
        }
        List<String> entries = new ArrayList<>();
        for (int left = random.nextInt(4); left > 0; left--) {
            entries.add((kind == 2 ? "" : string() + ":") + value(depth - 1));
        }
        return kind == 2 ? "[" + String.join(",", entries) + "]" : "{" + String.join(",\r\n", entries) + "}";
    }

    private String string() {
        return IntStream.range(0, random.nextInt(4)).mapToObj(_ -> piece()).collect(Collectors.joining("", "\"", "\""));
    }

    private String piece() {
        return PIECES.get(random.nextInt(PIECES.size()));
    }
}
