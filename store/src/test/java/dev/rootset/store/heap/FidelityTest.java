package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.json;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FidelityTest {
    @AutoClose
    private final TestHeap store = TestHeap.open();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0",
                "-0",
                "-0.0",
                "1.0",
                "0.000",
                "1E400",
                "1e-7",
                "-12.50",
                "0.0000000000000001",
                "0.00000000000000001",
                "999999999999999999",
                "-999999999999999999",
                "1000000000000000000",
                "18446744073709551616",
                "-65.613616999999977",
                "14411518807585587.2",
                "true",
                "false",
                "null",
                "''",
                "'seven77'",
                "'eight888'",
                "'a\\u0000b'",
                "'\\ud800'",
                "'x\\udc00\\ud800y'",
                "'😀 é 한'",
                "'\\\\ \\n \\u001f'",
                "[]",
                "{}",
                "{'':{'':[[]]}}",
                "{'\\udc00\\u0000\\ud800':'\\ud800','\\u0000':1}",
                "{'b':1,'a':2,'$ref':'plain','$id':3}"
            })
    void aValueComesBackAsItWasSpelled(String value) {
        store.put("r", value);
        store.collect();
        assertThat(store.get("r")).isEqualTo(json(value));
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 63, 64, 65, 5_000})
    void ofRepeatedKeysTheFirstGivesThePlaceAndTheLastTheValue(int keys) {
        String rest = IntStream.range(1, keys)
                .mapToObj(i -> ",'key number " + i + "':" + i)
                .collect(Collectors.joining());
        store.put("r", "{'repeated key':{'lost':[]}" + rest + ",'repeated key':[1],'repeated key':0}");

        assertThat(store.get("r")).isEqualTo(json("{'repeated key':0" + rest + "}"));
        assertThat(store.heap.stats().objects()).isEqualTo(1);
    }

    @Test
    void mapsWithManyDifferentKeyListsEachKeepTheirOwn() {
        Random random = new Random(5);
        String maps = IntStream.range(0, 4_000)
                .mapToObj(map -> IntStream.range(0, map % 500 == 0 ? 70 : 9)
                        .filter(key -> key > 8 || random.nextInt(3) > 0)
                        .mapToObj(key -> "'" + "k\\n".repeat(key % 5) + key + "':" + map)
                        .collect(Collectors.joining(",", "{", "}")))
                .collect(Collectors.joining(",", "[", "]"));
        store.put("r", maps);
        assertThat(store.get("r").equals(json(maps))).isTrue();
    }

    @ParameterizedTest
    @ValueSource(ints = {8_183, 8_184, 8_185, 100_000, 1_500_000})
    void aLongStringSurvivesWhereverItsPiecesAreCut(int length) {
        for (String unit : List.of("a", "😀b", "\\ud800é\\n")) {
            String value = json("{'" + unit.repeat(3_000) + "':'" + unit.repeat(length / 2) + "'}");
            store.put("r", value);
            assertThat(store.get("r").equals(value)).as(unit).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void everyUnicodeEncodingReadsAlikeWithAndWithoutAMark(String charset) {
        for (String value : List.of("7", json("'Ā'"), json("{'é':['" + "😀".repeat(9_000) + "']}"))) {
            for (String mark : List.of("", "\uFEFF")) {
                byte[] bytes = (mark + value + "\r\n").getBytes(Charset.forName(charset));
                List<byte[]> chunks = List.of(Arrays.copyOf(bytes, 1), Arrays.copyOfRange(bytes, 1, bytes.length));
                store.put("r", new Body(chunks, null, Format.PLAIN, false));
                assertThat(store.get("r")).isEqualTo(value);
            }
        }
    }

    @Test
    void aDeclaredCharsetIsObeyedAndBytesThatFitNoneAreNamed() {
        List<byte[]> latin = List.of(json("['café']").getBytes(ISO_8859_1));
        store.put("r", new Body(latin, "windows-1252", Format.PLAIN, false));
        assertThat(store.get("r")).isEqualTo(json("['café']"));

        assertRefused(
                ErrorCode.BAD_ENCODING,
                "not valid UTF-8 at byte offset 5",
                () -> store.put("r", new Body(latin, null, Format.PLAIN, false)));
        assertRefused(
                ErrorCode.BAD_ENCODING,
                "'klingon'",
                () -> store.put("r", new Body(latin, "klingon", Format.PLAIN, false)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                " ",
                "{",
                "[1,]",
                "{'a':1}}",
                "1 2",
                "[01]",
                "NaN",
                "[1}",
                "'a\tb'",
                "//c\n1",
                "+1",
                "'\\x'",
                "-"
            })
    void malformedJsonIsRefusedInPlainWordsAndChangesNothing(String body) {
        assertThatThrownBy(() -> store.put("r", body)).isInstanceOfSatisfying(StoreException.class, refusal -> {
            assertThat(refusal.code()).isEqualTo(ErrorCode.BAD_JSON);
            assertThat(refusal.getMessage())
                    .containsPattern("empty|line \\d+, column \\d+")
                    .doesNotContain("Feature", "REDACTED", "UNKNOWN");
        });
        assertThat(store.heap.stats().revision()).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"{'a':1,}", "[1,]", "{'a':[{},\r\n]}", "[{'a':{} , }]"})
    void aTrailingCommaIsNamed(String body) {
        assertRefused(ErrorCode.BAD_JSON, "trailing comma", () -> store.put("r", body));
    }

    @ParameterizedTest
    @CsvSource({"1f8b0800, gzip", "504b0304, zip archive", "28b52ffd, Zstandard", "fd377a585a00, xz", "425a6839, bzip2"
    })
    void aPackedFileIsNamed(String start, String name) {
        Body packed = new Body(List.of(HexFormat.of().parseHex(start + "00ff00ff")), null, Format.PLAIN, false);
        assertRefused(ErrorCode.BAD_ENCODING, name, () -> store.put("r", packed));
    }

    @Test
    void inputUpToEachLimitIsKeptAndPastItIsRefused() {
        String deepest = "[".repeat(1_000) + "]".repeat(1_000);
        store.put("deep", deepest);
        assertThat(store.get("deep")).isEqualTo(deepest);
        store.put("long", "9".repeat(1_000));
        assertThat(store.get("long")).isEqualTo("9".repeat(1_000));

        assertRefused(ErrorCode.LIMIT_EXCEEDED, "1000 levels", () -> store.put("r", "[".repeat(100_000)));
        assertRefused(ErrorCode.LIMIT_EXCEEDED, "1000", () -> store.put("r", "0." + "9".repeat(999)));
        assertRefused(ErrorCode.LIMIT_EXCEEDED, "1000", () -> store.put("r", "9".repeat(6_000_000)));
        assertRefused(ErrorCode.LIMIT_EXCEEDED, "1048576", () -> store.put("r", "{'" + "k".repeat(6_000_000) + "':1}"));
    }

    @Test
    void rootNamesAreAnyTextAndListInByteOrder() {
        List<String> sorted = List.of("a", "a b/c;d.json", "a%25", "b", "é", "\uFFFD", "😀".repeat(256));
        sorted.reversed().forEach(name -> store.put(name, "1"));

        assertThat(store.heap.roots("", null, 100).items())
                .extracting(StoredHeap.Root::name)
                .isEqualTo(sorted);
        StoredHeap.Page<StoredHeap.Root> first = store.heap.roots("a", null, 2);
        assertThat(first.next()).isEqualTo("a b/c;d.json");
        StoredHeap.Page<StoredHeap.Root> second = store.heap.roots("a", first.next(), 1);
        assertThat(second.items()).containsExactly(new StoredHeap.Root("a%25", null));
        assertThat(second.next()).isNull();
        for (String bad : List.of("", ".", "..", "a\nb", "\ud800", "é".repeat(513))) {
            assertRefused(ErrorCode.BAD_NAME, "no root name", () -> store.put(bad, "1"));
        }
    }
}
