package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.Http.Answer;
import dev.rootset.service.SharedServer;
import dev.rootset.service.Shell;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Tools;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.SubmissionPublisher;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** HTTP itself: its versions, its framing, and several requests on one connection. */
class ProtocolsIT {
    @AutoClose
    private final TestHeap heap = TestHeap.create();

    private final Http http = heap.http();
    private final String base = http.base().getRawPath();

    @Test
    void pipelinedRequestsAreAnsweredInOrderWhereverTheyRun() throws Exception {
        String large = "\"" + "x".repeat(200_000) + "\"";
        StringBuilder requests = new StringBuilder();
        for (int i = 0; i < 200; i++) {
            requests.append(request("PUT", "/roots/a", i % 20 == 0 ? large : "" + i))
                    .append(request("GET", "/roots/a", ""))
                    .append(request("PUT", "/nowhere", "refused"))
                    .append(request("HEAD", "/stats", ""));
        }
        try (Wire wire = new Wire(http)) {
            CompletableFuture<Wire> sent = CompletableFuture.supplyAsync(() -> sendAndStop(wire, requests.toString()));
            for (int i = 0; i < 200; i++) {
                assertThat(wire.answer().expect(i == 0 ? 201 : 200).field("revision"))
                        .isEqualTo("" + (i + 1));
                assertThat(wire.answer().expect(200).text()).isEqualTo(i % 20 == 0 ? large : "" + i);
                wire.answer().expect(404, "no-such-route");
                assertThat(wire.head().expect(200).header("Rootset-Revision")).isEqualTo("" + (i + 1));
            }
            assertThat(sent.get().rest()).isEmpty();
        }
    }

    @Test
    void aClientThatHasClosedItsHalfGetsAllOfALongAnswer() throws IOException {
        byte[] bytes = new byte[12 << 20];
        String id = http.send("POST", "/blobs", bytes).expect(201).field("id");
        try (Wire wire = new Wire(http)) {
            Answer head = wire.begin("GET", "/blobs/" + id).head().expect(200);
            wire.stopSending();
            // Another request gives the server time to see that, and to fill the socket.
            http.get("/stats").expect(200);
            assertThat(wire.body(head).bytes()).hasSameSizeAs(bytes);
        }
    }

    @Test
    void aRequestMayArriveAByteAtATime() throws IOException {
        try (Wire wire = new Wire(http)) {
            String chunked =
                    "PUT " + base + "/roots/a HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
                            + "2\r\n[1\r\n3;x=y\r\n,2]\r\n0\r\nTrailer: 1\r\n\r\n";
            for (byte unit : (request("PUT", "/roots/a", "[0]") + "\r\n" + chunked).getBytes(UTF_8)) {
                wire.send(new byte[] {unit});
            }
            wire.answer().expect(201);
            wire.answer().expect(200);
        }
        assertThat(http.get("/roots/a").text()).isEqualTo("[1,2]");
    }

    @Test
    void aConnectionGoesOnAfterALongHeadAndARefusedBody() throws IOException {
        try (Wire wire = new Wire(http)) {
            wire.begin("GET", "", "Cookie: " + "c".repeat(12_000)).answer().expect(200);
            wire.begin("PUT", "/roots/a?bad=1", "Content-Length: 3000000").send("x".repeat(3_000_000));
            wire.answer().expect(400, "bad-parameter");
            wire.begin("GET", "").answer().expect(200);
        }
    }

    @Test
    void http10IsServedWithNoHostAndNoChunks() throws IOException {
        http.put("/roots/a", "[1]").expect(201);
        try (Wire wire = new Wire(http)) {
            Answer kept = wire.send("GET " + base + "/roots/a HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
                    .answer();
            assertThat(kept.text() + kept.header("Connection")).isEqualTo("[1]keep-alive");
            Answer backup = wire.send("GET " + base + "/backup HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
                    .head();
            assertThat(backup.headers().map()).doesNotContainKeys("Transfer-Encoding", "Content-Length");
            assertThat(wire.rest()).startsWith("ROOTSET");
        }
    }

    @Test
    void anAbsoluteTargetOverrulesTheHost() throws IOException {
        try (Wire wire = new Wire(http)) {
            wire.send("GET http://localhost" + base + " HTTP/1.1\r\nHost: pages.example\r\n\r\n")
                    .answer()
                    .expect(200);
            wire.send("GET http://pages.example" + base + " HTTP/1.1\r\nHost: localhost\r\n\r\n")
                    .answer()
                    .expect(403, "forbidden");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1\r\nContent-Length: 1",
                "HTTP/1.1\r\nHost: localhost\r\nHost: localhost\r\nContent-Length: 1",
                "HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1\r\nContent-Length: 2",
                "HTTP/1.1\r\nHost: localhost\r\nContent-Length: -1",
                "HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: gzip, chunked",
                "HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\nzz",
                "HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1\r\nExpect: miracles",
                "HTTP/1.0\r\nTransfer-Encoding: chunked",
                "HTTP/3.7\r\nHost: localhost\r\nContent-Length: 1",
                "nonsense"
            })
    void whatIsBadlyFramedIsRefusedAndEndsTheConnection(String rest) throws IOException {
        try (Wire wire = new Wire(http)) {
            wire.send("PUT " + base + "/roots/a " + rest + "\r\n\r\n1" + request("PUT", "/roots/smuggled", "1"));
            wire.answer().expect(400, "bad-request");
            assertThat(wire.rest()).isEmpty();
        }
        assertThat(heap.stat("roots")).isZero();
    }

    @Test
    void optionsMayAskAboutTheServerAsAWhole() throws IOException {
        try (Wire wire = new Wire(http)) {
            assertThat(wire.send("OPTIONS * HTTP/1.1\r\nHost: localhost\r\n\r\n")
                            .answer()
                            .status())
                    .isEqualTo(200);
        }
    }

    @Test
    void optionsListsTheMethods() throws IOException {
        assertThat(Wire.exchange(http, "OPTIONS", "/roots/a")
                        .expect(200)
                        .header("Allow")
                        .split(", ", -1))
                .containsExactlyInAnyOrder("GET", "HEAD", "PUT", "PATCH", "DELETE", "OPTIONS");
    }

    @Test
    void aPageOfTheSameOriginMayWriteOverHttp2() {
        Http shared = SharedServer.get().http2().under(base);
        shared.with("Origin", "http://" + http.base().getAuthority())
                .put("/roots/a", "1")
                .expect(201);
        shared.with("Origin", "http://pages.example").put("/roots/a", "2").expect(403, "forbidden");
    }

    @Test
    void pollsThatWaitOnAnHttp2ConnectionHoldUpNothingElseOnIt() {
        Http shared = SharedServer.get().http2().under(base);
        HttpRequest poll = HttpRequest.newBuilder(URI.create(shared.base() + "/finalized?waitSeconds=600"))
                .build();
        List<CompletableFuture<HttpResponse<String>>> polls = Stream.generate(
                        () -> shared.client().sendAsync(poll, HttpResponse.BodyHandlers.ofString()))
                .limit(300)
                .toList();
        String id = shared.put("/roots/a", "[\"" + "x".repeat(3_000_000) + "\"]")
                .expect(201)
                .field("id");
        assertThat(shared.get("/roots/a").bytes()).hasSize(3_000_004);
        shared.put("/objects/" + id + "/finalizer", "\"bye\"").expect(201);
        assertThat(polls).noneMatch(CompletableFuture::isDone);

        shared.delete("/roots/a").expect(204);
        heap.collect();
        assertThat(polls).allSatisfy(answer -> assertThat(answer.join().body()).contains("bye"));
    }

    @Test
    void anUploadThatStallsOnAnHttp2ConnectionHoldsUpNothingElseOnIt() {
        Http shared = SharedServer.get().http2().under(base);
        CompletableFuture<Answer> made;
        try (SubmissionPublisher<ByteBuffer> parts = new SubmissionPublisher<>()) {
            made = CompletableFuture.supplyAsync(
                    () -> shared.send("POST", "/blobs", HttpRequest.BodyPublishers.fromPublisher(parts)));
            await().atMost(Duration.ofMinutes(1)).until(parts::hasSubscribers);
            parts.submit(ByteBuffer.allocate(3 << 20));
            await().atMost(Duration.ofMinutes(1))
                    .until(() ->
                            shared.get("/stats").json().required("usedBytes").asLong() > 2 << 20);
            shared.put("/roots/a", "[\"" + "x".repeat(3_000_000) + "\"]").expect(201);
        }
        assertThat(shared.get("/blobs/" + made.join().expect(201).field("id")).bytes())
                .hasSize(3 << 20);
    }

    @Test
    void curlSpeaksHttp2WithNoUpgradeAndHearsOfABodyThatIsRefused(@TempDir Path folder) throws Exception {
        Tools.need("curl");
        byte[] bytes = new byte[5 << 20];
        new Random(1).nextBytes(bytes);
        Files.write(folder.resolve("in"), bytes);
        String curl =
                "curl -sS --noproxy '*' --http2-prior-knowledge -w ' %{http_version} %{http_code}' " + http.base();
        String made = Shell.run(folder, curl + "/blobs --data-binary @in");
        assertThat(made).endsWith(" 2 201");
        String id = Http.JSON
                .readTree(made.substring(0, made.indexOf(' ')))
                .required("id")
                .asString();
        assertThat(Shell.run(folder, curl + "/blobs/" + id + " -o out")).isEqualTo(" 2 200");
        assertThat(folder.resolve("out")).hasBinaryContent(bytes);
        assertThat(Shell.run(folder, curl + "/blobs?bad=1 --data-binary @in"))
                .contains("bad-parameter")
                .endsWith(" 2 400");
    }

    private String request(String method, String path, String body) {
        return method + " " + base + path + " HTTP/1.1\r\nHost: localhost\r\nContent-Length: " + body.length()
                + "\r\n\r\n" + body;
    }

    private static Wire sendAndStop(Wire wire, String text) {
        try {
            return wire.send(text).stopSending();
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
