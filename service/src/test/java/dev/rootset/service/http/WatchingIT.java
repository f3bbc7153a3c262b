package dev.rootset.service.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.SharedServer;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What only HTTP's way of watching has: long polls, and the framing and the ends of a stream. */
class WatchingIT {
    private static final String EVENTS = "Accept: text/event-stream";

    @Test
    void aLongPollAnswersWhenTheAnswerDiffersOrGoesAndOtherwiseAtItsEnd() throws IOException {
        try (TestHeap heap = TestHeap.create()) {
            Http http = heap.http();
            http.get("/roots/r?waitSeconds=1").expect(404, "no-such-root");
            String etag;
            try (Wire poll = new Wire(http).begin("GET", "/roots/r?waitSeconds=3600")) {
                http.put("/roots/r?ttlSeconds=600", "[1]");
                Http.Answer made = poll.answer().expect(200);
                assertThat(made.text()).isEqualTo("[1]");
                assertThat(made.header("Rootset-Lease")).startsWith("l_");
                etag = made.header("ETag");
            }
            try (Wire poll = new Wire(http).begin("GET", "/roots/r?waitSeconds=1", "If-None-Match: " + etag)) {
                http.put("/roots/unrelated", "1");
                assertThat(poll.answer().expect(304).header("ETag")).isEqualTo(etag);
            }
            try (Wire poll = new Wire(http).begin("GET", "/roots/r?waitSeconds=3600", "If-None-Match: " + etag)) {
                http.put("/roots/r", "[" + "0,".repeat(600_000) + "2]");
                Http.Answer changed = poll.answer().expect(200);
                assertThat(changed.json()).hasSize(600_001);
                etag = changed.header("ETag");
            }
            try (Wire poll = new Wire(http).begin("GET", "/roots/r?waitSeconds=3600", "If-None-Match: " + etag)) {
                http.delete("/roots/r");
                poll.answer().expect(404, "no-such-root");
            }
        }
    }

    @Test
    void aLongEventIsOneLineOverEitherVersionOfHttp() throws Exception {
        String value = '"' + "line\\n".repeat(400_000) + '"';
        try (TestHeap heap = TestHeap.create()) {
            Http.Answer put = heap.http().put("/roots/r", value);
            String etag = heap.http().get("/roots/r").header("ETag");
            for (Http http :
                    List.of(SharedServer.get().http(), SharedServer.get().http2())) {
                try (Stream<String> lines = stream(http.under("/v1/heaps/" + heap.name()), "/roots/r", "none")) {
                    assertThat(lines.limit(4))
                            .containsExactly(
                                    "event: value",
                                    "id: " + etag,
                                    "data: {\"revision\":" + put.field("revision") + ",\"value\":" + value + "}",
                                    "");
                }
            }
        }
    }

    @Test
    void whatIsWrongWithTheRequestGetsAStatusAndNoStream() {
        try (TestHeap heap = TestHeap.create()) {
            Http events = heap.http().with("Accept", "text/event-stream");
            events.get("/roots/r?query=x").expect(400, "bad-query");
            events.get("/roots?changes=true").expect(400, "bad-parameter");
            events.get("/objects/o_none").expect(404, "no-such-object");
            heap.http().get("/roots/r?changes=true").expect(400, "bad-parameter");
            heap.http().get("/roots/r?waitSeconds=3601").expect(400, "bad-parameter");
            heap.http().get("/roots?depth=1").expect(400, "bad-parameter");
            assertThat(events.send("HEAD", "/roots/r", new byte[0]).expect(200).header("Content-Type"))
                    .isEqualTo("text/event-stream");
        }
    }

    @Test
    void aWatchResumesAndAKeyStillCountsAfterARestart(@TempDir Path folder) throws Exception {
        String increment = "[{\"op\":\"incr\",\"path\":\"/n\",\"value\":1}]";
        String etag;
        String first;
        try (ServerProcess server = ServerProcess.start(folder)) {
            Http http = server.http().under("/v1/heaps/default");
            http.put("/roots/r", "{}");
            first = http.with("Idempotency-Key", "k")
                    .patch("/roots/r", increment)
                    .expect(200)
                    .text();
            etag = http.get("/roots/r").header("ETag");
        }
        try (ServerProcess server = ServerProcess.start(folder, "--rootset.limits.watchers=2")) {
            Http http = server.http().under("/v1/heaps/default");
            try (Wire leaving = new Wire(http).begin("GET", "/roots/r", EVENTS);
                    Stream<String> resumed = stream(http, "/roots/r", etag)) {
                leaving.head().expect(200);
                assertThat(http.get("/roots/r?waitSeconds=1").expect(503, "unavailable"))
                        .contains("rootset.limits.watchers");
                assertThat(http.with("Idempotency-Key", "k")
                                .patch("/roots/r", increment)
                                .text())
                        .isEqualTo(first);
                http.patch("/roots/r", increment);
                assertThat(resumed.filter(line -> line.startsWith("data:")).findFirst())
                        .hasValue("data: {\"revision\":3,\"value\":{\"n\":2}}");
            }
            await().until(() -> server.metric("rootset_watchers") == 0);

            try (Wire stream = new Wire(http).begin("GET", "/roots/r", EVENTS);
                    Wire poll = new Wire(http).begin("GET", "/roots/r?waitSeconds=3600", "If-None-Match: *")) {
                await().until(() -> server.metric("rootset_watchers") == 2);
                server.stop();
                assertThat(stream.rest()).doesNotContain("event: error").endsWith("\r\n0\r\n\r\n");
                poll.answer().expect(304);
            }
        }
    }

    private static Stream<String> stream(Http http, String path, String lastEventId) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create(http.base() + path))
                .headers("Accept", "text/event-stream", "Last-Event-ID", lastEventId)
                .build();
        HttpResponse<Stream<String>> answer = http.client().send(request, HttpResponse.BodyHandlers.ofLines());
        assertThat(answer.statusCode()).isEqualTo(200);
        return answer.body();
    }
}
