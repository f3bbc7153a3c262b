package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.SharedServer;
import dev.rootset.service.Shell;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Tools;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** How requests are read: names, parameters, content types and encodings. */
class RequestsIT {
    @AutoClose
    private final TestHeap heap = TestHeap.create();

    private final Http http = heap.http();

    @Test
    void aRootNameIsOneEncodedSegment() {
        List<String> names = List.of(
                "a",
                "a/b",
                "/",
                "a//b",
                "../a",
                "a/..",
                "a;b",
                ";",
                "..;",
                "a.json",
                "100%",
                "%2F",
                "%252F",
                "a\\b",
                "\\..\\",
                "a b",
                "a+b",
                "a?b#c",
                "{x}",
                "*",
                "...",
                "WEB-INF",
                "\u00e9",
                "e\u0301",
                "\uD83C\uDF33",
                "\u20ac".repeat(341));
        for (int i = 0; i < names.size(); i++) {
            http.put("/roots/" + encode(names.get(i)), Integer.toString(i)).expect(201);
        }
        for (int i = 0; i < names.size(); i++) {
            assertThat(http.get("/roots/" + encode(names.get(i))).text()).isEqualTo(Integer.toString(i));
        }
        List<String> listed = new ArrayList<>();
        for (String after = ""; after != null; ) {
            JsonNode page = http.get("/roots?limit=5&after=" + encode(after))
                    .expect(200)
                    .json();
            listed.addAll(page.findValuesAsString("name"));
            after = page.required("next").stringValue(null);
        }
        assertThat(listed).containsExactlyInAnyOrderElementsOf(names);
    }

    @ParameterizedTest
    @ValueSource(strings = {"a;b=c", ";x", "a+b", "a:b@c,d=e&f"})
    void whatAPathAllowsBareIsPartOfTheName(String name) {
        http.put("/roots/" + name, "1").expect(201);
        assertThat(http.get("/roots").json().findValuesAsString("name")).containsExactly(name);
    }

    @Test
    void aBadNameIsRefused() throws IOException {
        for (String name : List.of(".", "..", "%2E%2E", "a%0Ab", "a%7F", "x".repeat(1025))) {
            http.put("/roots/" + name, "1").expect(400, "bad-name");
        }
        for (String name : List.of("%FF", "a;%FF", "%ED%A0%80", "%C0%AF", "%", "%zz", "%00", "a|b")) {
            Wire.exchange(http, "DELETE", "/roots/" + name).expect(400, "bad-request");
        }
        assertThat(heap.stat("roots")).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "GET, /roots/a?fromat=graph, fromat", "GET, /roots/a?format=xml, xml", "GET, /roots/a?depth=-1, depth",
        "GET, /roots/a?depth=1&depth=2, twice", "GET, /roots/a?depth, depth",
                "GET, /roots/a?limit=99999999999999999999, limit",
        "GET, /roots?prefix=%FF, UTF-8", "GET, /roots?limit=0, limit", "GET, /stats?x, 'takes none'",
        "GET, /finalized?waitSeconds=3601, waitSeconds", "DELETE, /finalized, through", "POST, /gc?kind=major, major",
        "PUT, /roots/a?depth=1, depth", "PUT, /roots/a?path=/x, path", "PATCH, /roots/a?offset=1, offset",
        "PUT, /roots/a?ids=keep, keep", "PUT, /roots/a?ttlSeconds=1.5, ttlSeconds", "PUT, /backup?maxBytes=lots, lots"
    })
    void aBadParameterIsNamed(String method, String path, String named) {
        assertThat(http.send(method, path, new byte[0]).expect(400, "bad-parameter"))
                .contains(named);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "PUT | '' | {\"maxbytes\":1} | maxbytes",
                "PUT | '' | {\"maxBytes\":\"many\"} | many",
                "PUT | '' | {\"maxBytes\":1e999} | maxBytes",
                "PUT | '' | {\"collector\":1} | collector",
                "PUT | '' | [] | object",
                "POST | /leases | {} | ttlSeconds",
                "POST | /leases | {\"ttlSeconds\":1.5} | 1.5",
                "POST | /leases | {\"ttlSeconds\":\"5\"} | ttlSeconds",
                "POST | /gc | {\"kind\":\"minor\"} | kind"
            })
    void aBadFieldIsNamed(String method, String path, String body, String named) {
        assertThat(http.send(method, path, body.getBytes(UTF_8)).expect(400, "bad-parameter"))
                .contains(named);
    }

    @Test
    void aSizeHasPowersOf1024() {
        assertThat(http.put("", "{\"maxBytes\":\"512MB\"}").expect(200).field("maxBytes"))
                .isEqualTo("536870912");
        assertThat(http.put("", "{\"maxBytes\":\n}").expect(400, "bad-json")).contains("line 2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "application/x-www-form-urlencoded",
                "text/plain",
                "Application/JSON; charset=\"utf-8\"",
                "application/ld+json"
            })
    void theBodyIsJsonUnderAnyOfTheseTypes(String type) {
        Http typed = http.with("Content-Type", type);
        String json = "{\"a=b&c\":\"100% + \u00e9\"}";
        String lease = typed.post("/leases", "{\"ttlSeconds\":60}").expect(201).field("id");
        Answer made = typed.post("/objects?lease=" + lease, json).expect(201);
        typed.put("/roots/a", json).expect(201);

        assertThat(made.field("lease")).isEqualTo(lease);
        assertThat(SharedServer.get().http().get(made.header("Location")).text())
                .isEqualTo(json);
        assertThat(http.get("/roots/a").text()).isEqualTo(json);
    }

    @Test
    void anotherTypeOrEncodingIsRefused() {
        http.with("Content-Type", "multipart/form-data; boundary=x")
                .put("/roots/a", "1")
                .expect(415, "unsupported-media-type");
        http.with("Content-Encoding", "br").put("/roots/a", "1").expect(415, "unsupported-media-type");
        http.with("Content-Type", "text/plain; charset=klingon")
                .put("/roots/a", "1")
                .expect(400, "bad-encoding");
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8, true,",
        "UTF-16LE, true,",
        "UTF-16BE, false,",
        "UTF-32LE, true,",
        "UTF-8, true, utf-8",
        "windows-1252, false, windows-1252"
    })
    void jsonAsEditorsSaveItReadsTheSame(Charset charset, boolean mark, String declared) {
        Http typed = http.with("Content-Type", "application/json" + (declared == null ? "" : ";charset=" + declared));
        String start = mark ? "\uFEFF" : "";
        typed.send("PUT", "/roots/a", (start + "{\r\n\t\"caf\u00e9\": \"\u20ac\"\r\n}\r\n").getBytes(charset))
                .expect(201);
        typed.send("POST", "/leases", (start + "{\"ttlSeconds\": 5}\r\n").getBytes(charset))
                .expect(201);
        assertThat(http.get("/roots/a").text()).isEqualTo("{\"caf\u00e9\":\"\u20ac\"}");
    }

    @Test
    void theGraphTypeImpliesTheFormat() {
        Http graph = http.with("Content-Type", ContentType.GRAPH).with("Accept", ContentType.GRAPH);
        String id = graph.put("/roots/ring", "{\"$id\":\"a\",\"next\":{\"$ref\":\"a\"}}")
                .expect(201)
                .field("id");

        assertThat(http.get("/roots/ring").expect(409, "cycle")).contains("format=graph", "depth");
        for (Answer read : List.of(
                graph.get("/roots/ring"),
                http.get("/roots/ring?format=graph"),
                http.get("/roots/ring?depth=9999999999"))) {
            assertThat(read.header("Content-Type")).isEqualTo(ContentType.GRAPH);
            assertThat(read.json().at("/next/$ref").asString()).isEqualTo(id);
        }
        graph.put("/roots/ring?format=plain", "1").expect(400, "bad-parameter");
    }

    @Test
    void aPatchIsKnownByItsTypeOrElseItsShape() {
        http.put("/roots/a", "{}").expect(201);
        String add = "[{\"op\":\"add\",\"path\":\"/n\",\"value\":1}]";
        http.with("Content-Type", "application/octet-stream")
                .patch("/roots/a", add)
                .expect(200);
        http.patch("/roots/a", "{\"m\":2}").expect(200);
        assertThat(http.get("/roots/a").text()).isEqualTo("{\"n\":1,\"m\":2}");

        http.with("Content-Type", ContentType.JSON_PATCH)
                .patch("/roots/a", "{\"m\":3}")
                .expect(400, "bad-patch");
        http.with("Content-Type", ContentType.MERGE_PATCH)
                .patch("/roots/a", add)
                .expect(200);
        assertThat(http.get("/roots/a").text()).isEqualTo(add);
    }

    @Test
    void aGzipFileThatCurlSendsAsItIsGetsAdviceThatWorks(@TempDir Path folder) throws Exception {
        Tools.need("curl");
        Files.write(folder.resolve("a.json.gz"), Gzip.of("[1,2,3]".getBytes(UTF_8)));
        String upload = "curl -sS --noproxy '*' -w ' %{http_code}' -T a.json.gz " + http.base() + "/roots/a";
        assertThat(Shell.run(folder, upload))
                .contains("gzip; send it with the header Content-Encoding: gzip")
                .endsWith(" 400");
        assertThat(Shell.run(folder, upload + " -H 'Content-Encoding: gzip'")).endsWith(" 201");
        assertThat(http.get("/roots/a").text()).isEqualTo("[1,2,3]");
    }

    @Test
    void anyBodyMayBeGzipped() throws IOException {
        Http gzipped = http.with("Content-Encoding", "gzip");
        byte[] bytes = Gzip.of("[1,2,3]".getBytes(UTF_8));
        gzipped.send("PUT", "/roots/a", bytes).expect(201);
        String blob = gzipped.send("POST", "/blobs", bytes).expect(201).field("id");
        assertThat(http.get("/roots/a").text()).isEqualTo("[1,2,3]");
        assertThat(http.get("/blobs/" + blob).text()).isEqualTo("[1,2,3]");

        for (byte[] bad : List.of(Arrays.copyOf(bytes, bytes.length - 1), "[1]".getBytes(UTF_8))) {
            gzipped.send("PUT", "/roots/b", bad).expect(400, "bad-encoding");
            gzipped.send("POST", "/blobs", bad).expect(400, "bad-encoding");
        }
        // The store calls any backup that it cannot read a bad one, but the server knows the true cause.
        SharedServer.get()
                .http()
                .with("Content-Encoding", "gzip")
                .put("/v1/heaps/" + SharedServer.newHeapName() + "/backup", "[1]")
                .expect(400, "bad-encoding");
    }

    @ParameterizedTest
    @CsvSource({"PUT, /roots/a", "POST, /blobs"})
    void aBodyThatIsCutShortStoresNothing(String method, String path) throws IOException {
        try (Wire wire = new Wire(http)) {
            wire.begin(method, path, "Content-Length: 6")
                    .send("123")
                    .stopSending()
                    .answer()
                    .expect(400, "bad-request");
        }
        assertThat(heap.stat("roots") + heap.stat("leases")).isZero();
    }

    @ParameterizedTest
    @CsvSource({"POST, /blobs", "PUT, /roots/a", "PATCH, /roots/a", "POST, /objects", "PUT, -new/backup"})
    void neitherAFormNorAPartIsTakenForTheWholeBody(String method, String path) {
        http.put("/roots/a", "{}").expect(201);
        byte[] body = "{\"n\":1}".getBytes(UTF_8);
        assertThat(http.with("Content-Type", "Multipart/Form-Data; boundary=x")
                        .send(method, path, body)
                        .expect(415, "unsupported-media-type"))
                .contains("--data-binary");
        assertThat(http.with("Content-Range", "bytes 0-6/20")
                        .send(method, path, body)
                        .expect(400, "bad-request"))
                .contains("Content-Range");
        assertThat(heap.stat("revision")).isOne();
    }

    @Test
    void aConditionIsNeverIgnored() {
        http.with("If-Match", "\"x\"").post("/batch", "{\"ops\":[]}").expect(400, "bad-request");
    }

    @Test
    void whatNoRouteTakesIsAProblemToo() throws IOException {
        http.get("/roots/").expect(404, "no-such-route");
        http.get("/").expect(404, "no-such-route");
        http.with("Accept", "text/html").get("/roots/a/b").expect(404, "no-such-route");
        Answer wrongMethod = http.post("/roots/a", "1");
        wrongMethod.expect(405, "method-not-allowed");
        assertThat(wrongMethod.header("Allow")).contains("GET", "PUT", "PATCH", "DELETE");
        Wire.exchange(http, "TRACE", "/stats").expect(405, "method-not-allowed");
        Wire.exchange(http, "GET", "/stats", "Padding: " + "x".repeat(17_000)).expect(400, "bad-request");
        Wire.exchange(http, "PUT", "/roots/a", "Transfer-Encoding: morse").expect(400, "bad-request");
    }

    private static String encode(String name) {
        return URLEncoder.encode(name, UTF_8).replace("+", "%20");
    }
}
