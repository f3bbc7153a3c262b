package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How answers are sent: headers, conditions, ranges and gzip. */
class AnswersIT {
    @AutoClose
    private final TestHeap heap = TestHeap.create();

    private final Http http = heap.http();

    @Test
    void headersTellWhatAReadLeftOut() {
        Answer written = http.put("/roots/a?format=graph", "[{\"$id\":\"x\"},{\"$ref\":\"x\"},3]")
                .expect(201);
        Answer whole = http.get("/roots/a?format=graph");
        assertThat(whole.header("Rootset-Revision")).isEqualTo(written.field("revision"));
        assertThat(whole.headers().map()).doesNotContainKeys("Rootset-Lossy", "Rootset-Partial", "Rootset-Total");
        assertThat(http.get("/roots/a").header("Rootset-Lossy")).isEqualTo("true");
        assertThat(http.get("/roots/a?depth=0").header("Rootset-Partial")).isEqualTo("true");
        assertThat(http.get("/roots/a?offset=2&limit=1").header("Rootset-Total"))
                .isEqualTo("3");
    }

    @Test
    void headGivesTheHeadersOfGet() {
        http.put("/roots/a", "{\"caf\u00e9\":[1]}").expect(201);
        String blob = http.post("/blobs", "bytes").field("id");
        for (String path : List.of("/roots/a", "/blobs/" + blob, "/roots/absent", "/roots")) {
            Answer get = http.get(path);
            Answer head = http.send("HEAD", path, new byte[0]).expect(get.status());
            assertThat(head.header("Content-Length")).isEqualTo(Integer.toString(get.bytes().length));
            for (String header : List.of("ETag", "Content-Type", "Rootset-Revision")) {
                assertThat(head.header(header)).isEqualTo(get.header(header));
            }
        }
    }

    @Test
    void aCurrentEtagGives304() {
        http.put("/roots/a", "{\"inner\":{}}").expect(201);
        String etag = http.get("/roots/a").header("ETag");
        for (String sent : List.of(etag, "W/" + etag, "\"other\", " + etag, "*")) {
            assertThat(http.with("If-None-Match", sent)
                            .get("/roots/a")
                            .expect(304)
                            .header("ETag"))
                    .isEqualTo(etag);
        }
        http.with("If-Match", "\"other\"")
                .with("If-Match", etag)
                .patch("/roots/a", "{\"inner\":{\"n\":1}}")
                .expect(200);
        http.with("If-None-Match", etag).get("/roots/a").expect(200);
        http.with("If-Match", etag).get("/roots/a").expect(412, "precondition-failed");
        http.with("If-Match", etag).delete("/roots/a").expect(412, "precondition-failed");
    }

    @Test
    void onlyABareStarIsTheWildcard() {
        http.put("/roots/a", "1").expect(201);
        String blob = http.post("/blobs", "bytes").field("id");
        for (String path : List.of("/roots/a", "/blobs/" + blob)) {
            http.with("If-Match", "*").get(path).expect(200);
            http.with("If-Match", "\"*\"").get(path).expect(412, "precondition-failed");
            http.with("If-None-Match", "*").get(path).expect(304);
            http.with("If-None-Match", "\"*\"").get(path).expect(200);
        }
        http.with("If-Match", "*").put("/roots/a", "2").expect(200);
        http.with("If-Match", "\"*\"").put("/roots/a", "3").expect(412, "precondition-failed");
        http.with("If-None-Match", "*").put("/roots/a", "4").expect(412, "precondition-failed");
        assertThat(http.get("/roots/a").text()).isEqualTo("2");
        http.with("If-None-Match", "\"*\"").put("/roots/a", "5").expect(200);
    }

    @Test
    void anEtagGives304OnlyForTheReadThatItCameFrom() {
        http.put("/roots/a", "[[1],[2]]").expect(201);
        List<String> reads = List.of("", "?format=graph", "?depth=0", "?path=/0", "?path=/1", "?offset=1&limit=1");
        for (String first : reads) {
            Http cached =
                    http.with("If-None-Match", http.get("/roots/a" + first).header("ETag"));
            for (String second : reads) {
                Answer answer = cached.get("/roots/a" + second).expect(first.equals(second) ? 304 : 200);
                assertThat(answer.bytes().length == 0).isEqualTo(first.equals(second));
            }
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "bytes=2-4 | 206 | 234 | bytes 2-4/10",
                "bytes=7- | 206 | 789 | bytes 7-9/10",
                "bytes=-2 | 206 | 89 | bytes 8-9/10",
                "bytes=8-99 | 206 | 89 | bytes 8-9/10",
                "bytes=-99 | 206 | 0123456789 | bytes 0-9/10",
                "bytes=0-0,2-3 | 200 | 0123456789 |",
                "lines=1-2 | 200 | 0123456789 |",
                "bytes=5-1 | 200 | 0123456789 |",
                "bytes=10- | 416 | | bytes */10",
                "bytes=-0 | 416 | | bytes */10"
            })
    void aBlobIsReadInRanges(String range, int status, String bytes, String contentRange) {
        String blob = http.with("Content-Type", "text/html")
                .post("/blobs", "0123456789")
                .expect(201)
                .field("id");
        Answer answer = http.with("Range", range).get("/blobs/" + blob).expect(status);
        assertThat(answer.header("Content-Range")).isEqualTo(contentRange);
        assertThat(answer.header("X-Content-Type-Options")).isEqualTo("nosniff");
        if (bytes == null) {
            answer.expect(416, "bad-range");
        } else {
            assertThat(answer.text()).isEqualTo(bytes);
            assertThat(answer.header("Content-Type")).isEqualTo("application/octet-stream");
        }
        http.with("Range", range)
                .with("If-Range", "\"stale\"")
                .get("/blobs/" + blob)
                .expect(200);
    }

    @Test
    void longJsonIsGzippedForThoseWhoAcceptIt() throws IOException {
        Http accepting = http.with("Accept-Encoding", "br, gzip;q=0.5");
        String labelled = IntStream.range(0, 500)
                .mapToObj(i -> "{\"$id\":\"\\ud800" + i + "\",\"n\":1}")
                .collect(Collectors.joining(",", "[", "]"));
        assertThat(Gzip.text(accepting.put("/roots/a?format=graph", labelled)))
                .containsIgnoringCase("\"\\ud800499\":\"o_")
                .endsWith("}}");

        Answer plain = http.with("Accept-Encoding", "gzip;q=0").get("/roots/a");
        Answer packed = accepting.get("/roots/a");
        assertThat(Gzip.text(packed)).isEqualTo(plain.text());
        assertThat(packed.header("ETag")).isEqualTo(plain.header("ETag"));
        assertThat(packed.header("Vary")).contains("Accept-Encoding");
        assertThat(accepting.get("/roots/a?path=/0").text()).isEqualTo("{\"n\":1}");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "gzip | 5000 | gzip",
                "GZIP;Q=0.2 | 5000 | gzip",
                "gzip | 200000 | gzip",
                "gzip | 100 |",
                "br | 5000 |",
                "gzip;q=0.1, identity | 5000 |",
                "gzip;q=0, * | 5000 |",
                "identity;q=0.1, * | 5000 | gzip",
                "gzip, identity;q=0 | 100 | gzip",
                "gzip, *;q=0 | 100 | gzip"
            })
    void encodingsAreWeighedAndHeadSaysWhatGetSends(String accepted, int length, String encoding) throws IOException {
        String text = "\"" + "x".repeat(length) + "\"";
        http.put("/roots/a", text).expect(201);
        Http client = http.with("Accept-Encoding", accepted);
        Answer get = client.get("/roots/a").expect(200);
        assertThat(get.header("Content-Encoding")).isEqualTo(encoding);
        assertThat(encoding == null ? get.text() : Gzip.text(get)).isEqualTo(text);
        Answer head = client.send("HEAD", "/roots/a", new byte[0]).expect(200);
        for (String header : List.of("Content-Encoding", "Content-Length", "ETag", "Vary", "Cache-Control")) {
            assertThat(head.header(header)).as(header).isEqualTo(get.header(header));
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "GRAPH | true", "application/json, GRAPH | true", "application/json, GRAPH;q=0.1 | false",
                "application/json;q=0.5, GRAPH;q=0.9 | true", "GRAPH;q=0.5, */* | false", "GRAPH;q=0 | false",
                "application/json;q=0, */* | true", "GRAPH;v=1;q=0.2, application/*;q=0.1 | true", "*/* | false",
                "text/html | false", "Application/Vnd.Rootset.Graph+JSON | true"
            })
    void typesAreWeighed(String accepted, boolean graph) {
        http.put("/roots/a", "{}").expect(201);
        assertThat(http.with("Accept", accepted.replace("GRAPH", ContentType.GRAPH))
                        .get("/roots/a")
                        .header("Content-Type"))
                .isEqualTo(graph ? ContentType.GRAPH : ContentType.JSON);
    }

    @Test
    void aCacheMustAskAgainForWhatHasAnEtagAndMayKeepNothingElse() {
        http.put("/roots/a", "{}").expect(201);
        for (String path : List.of(
                "/roots/a", "/roots", "/blobs/" + http.post("/blobs", "bytes").field("id"))) {
            Answer first = http.get(path).expect(200);
            Answer again =
                    http.with("If-None-Match", first.header("ETag")).get(path).expect(304);
            for (Answer answer : List.of(first, again)) {
                assertThat(answer.header("Cache-Control")).isEqualTo("no-cache");
                assertThat(answer.header("Date")).endsWith(" GMT");
                assertThat(answer.header("Vary")).isEqualTo(first.header("Vary"));
            }
        }
        for (String path : List.of("", "/stats", "/leases", "/finalized", "/backup", "/roots/absent")) {
            assertThat(http.get(path).header("Cache-Control")).as(path).isEqualTo("no-store");
        }
    }

    @Test
    void ourOwnTagsMatchAfterAProxyHasMarkedThemWeak() {
        http.put("/roots/a", "{}").expect(201);
        Http weak = http.with("If-Match", "W/" + http.get("/roots/a").header("ETag"));
        weak.get("/roots/a").expect(200);
        weak.patch("/roots/a", "{\"n\":1}").expect(200);
        weak.patch("/roots/a", "{\"n\":2}").expect(412, "precondition-failed");
        http.with("If-Match", "W/*").delete("/roots/a").expect(412, "precondition-failed");
    }

    @Test
    void aRestoreTakesOtherSettings() {
        String id = http.put("/roots/a", "[1]").field("id");
        byte[] backup = http.get("/backup").expect(200).bytes();
        Http copy = http.under("-copy");
        copy.send("PUT", "/backup", Arrays.copyOf(backup, backup.length - 1)).expect(400, "bad-backup");
        Answer restored = copy.send("PUT", "/backup?collector=stop-the-world&maxBytes=32MB", backup)
                .expect(201);
        try (TestHeap _ = new TestHeap(restored.field("name"), copy)) {
            assertThat(restored.text()).contains("\"collector\":\"stop-the-world\",\"maxBytes\":33554432");
            assertThat(copy.get("/objects/" + id).text()).isEqualTo("[1]");
        }
    }

    @Test
    void aSlowClientSeesOneRevisionAndHoldsUpNoWriter() throws IOException {
        // Far more than the sockets' buffers hold, so the server is still in the middle of it when the writes come.
        String entry = "{\"n\":0,\"padding\":\"" + "x".repeat(1_000) + "\"}";
        String document = "[" + String.join(",", Collections.nCopies(12_000, entry)) + "]";
        String revision = http.put("/roots/a", document).expect(201).field("revision");
        try (Wire slow = new Wire(http)) {
            Answer head = slow.begin("GET", "/roots/a").head().expect(200);
            for (int i = 11_999; i > 0; i -= 500) {
                http.patch("/roots/a", "[{\"op\":\"replace\",\"path\":\"/" + i + "/n\",\"value\":1}]")
                        .expect(200);
            }
            http.delete("/roots/a").expect(204);
            heap.collect();

            assertThat(head.header("Rootset-Revision")).isEqualTo(revision);
            assertThat(Arrays.mismatch(slow.body(head).bytes(), document.getBytes(UTF_8)))
                    .isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @CsvSource({"1, 50000000", "50000, 1000"})
    void aWriteThatCannotFitCutsNoDownloadOfARootedBlob(int strings, int length) throws IOException {
        http.put("", "{\"maxBytes\":\"48MB\"}").expect(200);
        // Far more than the sockets' buffers hold, so the server is still sending it when the write comes.
        byte[] bytes = new byte[16 << 20];
        new Random(1).nextBytes(bytes);
        String blob = http.send("POST", "/blobs", bytes).expect(201).field("id");
        http.put("/roots/file?format=graph", "{\"$ref\":\"" + blob + "\"}").expect(201);
        String tooLarge = "[" + String.join(",", Collections.nCopies(strings, "\"" + "x".repeat(length) + "\"")) + "]";
        try (Wire download = new Wire(http)) {
            Answer head = download.begin("GET", "/blobs/" + blob).head().expect(200);
            http.put("/roots/large", tooLarge).expect(507, "heap-full");
            assertThat(Arrays.mismatch(download.body(head).bytes(), bytes)).isEqualTo(-1);
        }
    }

    @Test
    void aFullHeapRefusesWritesKeepsEverythingAndRecovers() {
        http.put("", "{\"maxBytes\":\"8MB\"}").expect(200);
        String value = "[\"" + "x".repeat(200_000) + "\"]";
        int stored = 0;
        Answer last = http.put("/roots/0", value);
        while (last.status() == 201 && stored < 100) {
            last = http.put("/roots/" + ++stored, value);
        }
        last.expect(507, "heap-full");
        assertThat(stored).isGreaterThan(20);
        for (int i = 0; i < stored; i++) {
            assertThat(http.get("/roots/" + i).text()).isEqualTo(value);
        }
        http.delete("/roots/0").expect(204);
        http.delete("/roots/1").expect(204);
        http.put("/roots/again", value).expect(201);
    }
}
