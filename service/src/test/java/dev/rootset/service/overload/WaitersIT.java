package dev.rootset.service.overload;

import static dev.rootset.service.overload.Crowd.OVERLOADED;
import static dev.rootset.service.overload.Crowd.SUCCESS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.Tools;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Thousands of clients that wait, on a server with a Java heap of 256 MiB and its own limits. */
@Tag("slow")
class WaitersIT {
    private static final String POLL = "/finalized?waitSeconds=3600";

    @AutoClose
    static ServerProcess server;

    private static Http heap;

    private final List<Wire> wires = new ArrayList<>();

    @BeforeAll
    static void start(@TempDir Path folder) {
        server = ServerProcess.start(folder, "--server.tomcat.connection-timeout=1h");
        heap = server.http().under("/v1/heaps/default");
    }

    @AfterEach
    void allIsFreedAsTheClientsLeave() throws IOException {
        for (Wire wire : wires) {
            wire.close();
        }
        awaitNothingHeld();
        assertThat(server.log()).doesNotContain(" ERROR ");
    }

    @Test
    void tenThousandPollsWaitBesideOtherRequestsAndAllHearOfOneDeath() throws IOException {
        needFiles(19_000);
        String id = heap.put("/roots/mortal", "{}").field("id");
        heap.put("/objects/" + id + "/finalizer", "\"bye\"").expect(201);
        while (wires.size() < 10_000) {
            wires.add(new Wire(heap).begin("GET", POLL));
        }
        awaitWaiters(10_000);
        assertShortRequestsAreServed();

        heap.delete("/roots/mortal").expect(204);
        heap.post("/gc", "").expect(200);
        String first = wires.getFirst().answer().expect(200).text();
        assertThat(first).contains("bye");
        for (Wire wire : wires.subList(1, wires.size())) {
            assertThat(wire.answer().text()).isEqualTo(first);
        }
        heap.delete("/finalized?through="
                        + Http.JSON.readTree(first).at("/events/0/seq").asString())
                .expect(204);
    }

    @Test
    void pollsThatAreAbandonedAreFreedAtOnce() throws IOException {
        for (int i = 0; i < 2_000; i++) {
            new Wire(heap).begin("GET", POLL).close();
        }
        await().atMost(Duration.ofMinutes(1))
                .until(() -> server.metric("http_server_requests_seconds_count", "finalized", "408") >= 2_000);
    }

    @Test
    void pollsThatAreCancelledOnAnHttp2ConnectionAreFreedAndItGoesOn() throws IOException {
        Http shared = heap.overHttp2();
        HttpRequest poll =
                HttpRequest.newBuilder(URI.create(heap.base() + POLL)).build();
        var polls = Stream.generate(() -> shared.client().sendAsync(poll, HttpResponse.BodyHandlers.discarding()))
                .limit(1_000)
                .toList();
        awaitWaiters(1_000);
        polls.forEach(answer -> answer.cancel(true));
        awaitNothingHeld();
        shared.get("/stats").expect(200);
    }

    @Test
    void idleHttp2ConnectionsAreClosedBeforeTheyFillTheJavaHeap() throws IOException {
        byte[] noSettings = {0, 0, 0, 4, 0, 0, 0, 0, 0};
        while (wires.size() < 1_500) {
            wires.add(new Wire(heap).send("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").send(noSettings));
        }
        await().atMost(Duration.ofMinutes(1)).ignoreExceptions().untilAsserted(() -> {
            heap.overHttp2().get("/stats").expect(200);
            assertThat(server.metric("process_files_open_files")).isLessThan(1_400);
        });
    }

    @Test
    void readsOfALargeRootThatNobodyTakesAreBudgeted() throws IOException {
        heap.put("/roots/large", "\"" + "x".repeat(900_000) + "\"").expect(201);
        // Several for each, since on loopback a socket's own buffer may take one whole.
        String request = "GET /v1/heaps/default/roots/large HTTP/1.1\r\nHost: localhost\r\n\r\n";
        List<String> outcomes = new ArrayList<>();
        while (wires.size() < 300) {
            wires.add(new Wire(heap, 4 << 10).send(request.repeat(8)));
            int status = wires.getLast().head().status();
            outcomes.add(status == 200 ? SUCCESS : status == 503 ? OVERLOADED : "status " + status);
        }
        assertThat(outcomes).isSubsetOf(SUCCESS, OVERLOADED).contains(SUCCESS);
        assertThat(server.metric("rootset_request_memory_bytes", "heap")).isBetween(1e6, 0.3 * (256 << 20));
        assertShortRequestsAreServed();
    }

    private static void needFiles(long count) {
        Tools.need(
                ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean system
                        && system.getMaxFileDescriptorCount() >= count,
                "a process may not open " + count + " files");
    }

    /** The scrape itself is one more active request. */
    private static void awaitWaiters(int count) {
        await().atMost(Duration.ofMinutes(1))
                .until(() -> server.metric("http_server_requests_active_seconds_gcount", "GET") > count);
    }

    private static void awaitNothingHeld() {
        await().atMost(Duration.ofMinutes(1)).until(() -> server.metric("rootset_request_memory_bytes") == 0);
    }

    private static void assertShortRequestsAreServed() throws IOException {
        assertThat(heap.put("/roots/short", "[1]").status()).isIn(200, 201);
        assertThat(Wire.exchange(heap, "GET", "/roots/short").text()).isEqualTo("[1]");
        Wire.exchange(server.http(), "GET", "/actuator/health/readiness").expect(200);
    }
}
