package dev.rootset.service.overload;

import static dev.rootset.service.overload.Crowd.OVERLOADED;
import static dev.rootset.service.overload.Crowd.SUCCESS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.Wire;
import dev.rootset.service.http.Gzip;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * No request, and no crowd of them, ends a server with a small Java heap or holds up its probes. Every answer is a
 * success or a documented refusal, and after each test the budget is back at zero.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class Overload {
    static final int MIB = 1 << 20;

    private static final byte[] NO_BODY = {};

    /** More transfers than the budget has room for, but fewer than there may be connections. */
    private static final int PAST_THE_BUDGET = 290;

    private static final int PAST_THE_CONNECTIONS = SmallServer.CONNECTIONS + 300;

    /** One for each 512 KiB of the Java heap. */
    private static final int MOST_HEAPS = 256;

    /**
     * How hard the tests press.
     *
     * @param bodyBytes the size of a body that is sent alone
     * @param crowdBodyBytes that of each body in a crowd
     * @param senders how many send such a body at once
     * @param walkers how many run a request that walks the stored objects at once
     */
    record Scale(int bodyBytes, int crowdBodyBytes, int senders, int walkers, int storedObjects) {}

    private final Scale scale;
    private final String[] flags;
    private SmallServer server;

    /** What the tests only read. */
    private Http stored;

    /** What they write to. */
    private Http scratch;

    private String blobId;
    private String lastObjectId;

    Overload(Scale scale, String... flags) {
        this.scale = scale;
        this.flags = flags;
    }

    @BeforeAll
    void start(@TempDir Path folder) {
        server = new SmallServer(folder, flags);
        stored = server.http().under("/v1/heaps/default");
        scratch = server.http().under("/v1/heaps/scratch");
        scratch.put("", "{\"maxBytes\":\"4GB\"}").expect(201);

        // Random, and more than a socket's buffers take even when it is gzipped.
        byte[] noise = new byte[9 * MIB];
        new Random(1).nextBytes(noise);
        stored.put("/roots/text", "\"" + Base64.getEncoder().encodeToString(noise) + "\"")
                .expect(201);
        String lease = stored.post("/leases", "{\"ttlSeconds\":86400}").field("id");
        blobId = stored.send("POST", "/blobs?lease=" + lease, noise).expect(201).field("id");
        String objects = "[" + "{},".repeat(scale.storedObjects()) + "{\"$id\":\"last\"}]";
        lastObjectId = stored.put("/roots/objects?format=graph", objects)
                .expect(201)
                .json()
                .requiredAt("/ids/last")
                .asString();
        String roots = IntStream.range(0, 10_000)
                .mapToObj(i -> "{\"op\":\"put\",\"root\":\"" + "r".repeat(150) + i + "\",\"value\":0}")
                .collect(Collectors.joining(",", "{\"ops\":[", "]}"));
        stored.post("/batch", roots).expect(200);
    }

    @AfterEach
    void theServerIsUnharmed() throws Exception {
        server.assertUnharmed();
    }

    @AfterAll
    void stop() {
        server.close();
    }

    @Test
    void aBodyOfHalfTheJavaHeapIsStored() throws Exception {
        assertThat(run(scratch, 1, Shape.ONE_STRING.sender(Shape.ONE_STRING.body(64 * MIB), Shape.Form.WHOLE)))
                .containsOnlyKeys(SUCCESS);
        scratch.delete("/roots/a").expect(204);
    }

    @ParameterizedTest
    @EnumSource
    void aLargeBodyAloneIsNeverTurnedAway(Shape shape) throws Exception {
        byte[] body = shape.body(scale.bodyBytes());
        for (Shape.Form form : Shape.Form.values()) {
            emptyTheScratchHeap();
            assertThat(run(scratch, 1, shape.sender(body, form)).keySet())
                    .as("%s", form)
                    .isSubsetOf(shape.outcomes(body, form));
        }
    }

    @Test
    void aCrowdOfLargeBodiesOfEveryShape() throws Exception {
        emptyTheScratchHeap();
        List<Crowd.Client> senders = new ArrayList<>();
        for (Shape shape : Shape.values()) {
            byte[] body = shape.body(scale.crowdBodyBytes());
            for (Shape.Form form : Shape.Form.values()) {
                Crowd.Client sender = shape.sender(body, form);
                senders.add(wire -> {
                    String outcome = sender.run(wire);
                    return shape.outcomes(body, form).contains(outcome) ? "as alone" : outcome;
                });
            }
        }
        var turns = new AtomicInteger();
        assertThat(run(
                                scratch,
                                scale.senders(),
                                wire -> senders.get(turns.getAndIncrement() % senders.size())
                                        .run(wire))
                        .keySet())
                .isSubsetOf("as alone", OVERLOADED)
                .contains("as alone");
    }

    @Test
    void aCrowdOfGzipBombs() throws Exception {
        byte[] gibibyte = repeat(Gzip.of(" ".repeat(MIB).getBytes(UTF_8)), 1 << 10);
        Crowd.Client bomber = Crowd.taking("PUT", "/roots/a", gibibyte, "Content-Encoding: gzip");
        assertThat(run(scratch, scale.walkers() / 2, bomber).keySet())
                .isSubsetOf("limit-exceeded", OVERLOADED)
                .contains("limit-exceeded");
    }

    @Test
    void gzipOfCountlessEmptyMembersIsRead() throws Exception {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        body.writeBytes(repeat(Gzip.of(NO_BODY), scale.bodyBytes() / 20));
        body.writeBytes(Gzip.of("7".getBytes(UTF_8)));
        assertThat(run(scratch, 1, Crowd.taking("PUT", "/roots/a", body.toByteArray(), "Content-Encoding: gzip")))
                .containsOnlyKeys(SUCCESS);
        assertThat(scratch.get("/roots/a").text()).isEqualTo("7");
    }

    @ParameterizedTest
    @ValueSource(strings = {"identity", "gzip"})
    void aCrowdOfReadsThatNobodyTakes(String encoding) throws Exception {
        stall(stored, Crowd.stalling("GET", "/roots/text", NO_BODY, "Accept-Encoding: " + encoding));
    }

    @Test
    void aCrowdOfDownloadsThatNobodyTakes() throws Exception {
        stall(stored, Crowd.stalling("GET", "/blobs/" + blobId, NO_BODY));
    }

    @Test
    void aCrowdOfBackupsThatNobodyTakes() throws Exception {
        try (Crowd crowd = new Crowd(stored)) {
            assertThat(crowd.run(PAST_THE_BUDGET, Crowd.stalling("GET", "/backup", NO_BODY)))
                    .isEqualTo(Map.of(SUCCESS, 8, OVERLOADED, PAST_THE_BUDGET - 8));
            assertShortRequestsAreServed();
        }
    }

    @Test
    void aCrowdOfWritesWhoseLongLabelsNobodyTakes() throws Exception {
        byte[] body = Gzip.of(Shape.LONG_LABELS.body(6 * MIB));
        Crowd.Client writer = Crowd.stalling("PUT", "/roots/a?format=graph", body, "Content-Encoding: gzip");
        try (Crowd crowd = new Crowd(scratch)) {
            assertThat(crowd.run(1, writer)).containsOnlyKeys(SUCCESS);
            assertThat(crowd.run(scale.walkers() / 4, writer).keySet()).isSubsetOf(SUCCESS, OVERLOADED);
            assertShortRequestsAreServed();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"PUT /roots/a", "POST /blobs"})
    void aCrowdOfUploadsThatStall(String route) throws Exception {
        String[] parts = route.split(" ", -1);
        stall(scratch, wire -> {
            int status = wire.begin(parts[0], parts[1], "Content-Length: " + MIB, "Expect: 100-continue")
                    .head()
                    .status();
            return status == 100 ? SUCCESS : status == 503 ? OVERLOADED : "status " + status;
        });
    }

    @Test
    void aLargeBodyThatCouldOnlyQueueIsToldToRetry() throws Exception {
        try (Wire first = new Wire(scratch)) {
            first.begin("PUT", "/roots/first", "Content-Length: " + (40 * MIB + 1))
                    .send(" ".repeat(40 * MIB));
            await().atMost(Duration.ofMinutes(1)).until(() -> server.requestMemoryBytes("native") > 38 * MIB);
            Http.Answer second = Wire.exchange(
                    scratch, "PUT", "/roots/second", "Content-Length: " + 40 * MIB, "Expect: 100-continue");
            second.expect(503, OVERLOADED);
            assertThat(second.header("Retry-After")).isEqualTo("1");
            assertShortRequestsAreServed();
            first.send("1").answer().expect(201);
        }
    }

    /** The polls would wait for an hour, so the budget comes back only if the server sees their clients leave. */
    @Test
    void aCrowdOfLongPolls() throws Exception {
        try (Crowd crowd = new Crowd(stored)) {
            Crowd.Client waiter = wire -> beginGet(wire, "/finalized?waitSeconds=3600");
            crowd.run(SmallServer.CONNECTIONS * 3 / 4, waiter);
            await().atMost(Duration.ofMinutes(1)).until(() -> {
                Http.Answer answer = Wire.exchange(stored, "GET", "/finalized?waitSeconds=1");
                // If this poll overtook some of the crowd, they were refused the place that it has now left.
                crowd.run(1, waiter);
                return answer.status() == 503;
            });
            assertShortRequestsAreServed();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/v1/heaps/default/retainers",
                "/v1/heaps/default/objects/LAST/why",
                "/v1/heaps/default/roots/objects?format=graph"
            })
    void aCrowdOfWalks(String path) throws Exception {
        Crowd.Client walker = Crowd.taking("GET", path.replace("LAST", lastObjectId), NO_BODY);
        assertThat(run(server.http(), scale.walkers(), walker).keySet())
                .isSubsetOf(SUCCESS, OVERLOADED)
                .contains(SUCCESS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/retainers", "/objects/{id}/why", "/roots/{name}"})
    void walksStopWhenTheirClientsLeave(String route) throws Exception {
        String path = route.replace("{id}", lastObjectId).replace("{name}", "objects?format=graph");
        // So many that they cannot all end before the server first looks for their clients.
        run(stored, 100, wire -> beginGet(wire, path));
        await().atMost(Duration.ofMinutes(1))
                .until(() -> server.metric("http_server_requests_seconds_count", "status=\"408\"", route + "\"") > 0);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/v1/heaps/default/roots?limit=10000",
                "/console/api/heaps/default/activity",
                "/v3/api-docs",
                "/webjars/swagger-ui/swagger-ui-bundle.js"
            })
    void aCrowdOfListingsAndPages(String path) throws Exception {
        try (Crowd crowd = new Crowd(server.http())) {
            Crowd.Client reader = Crowd.stalling("GET", path, NO_BODY);
            assertThat(crowd.run(1, reader)).containsOnlyKeys(SUCCESS);
            assertThat(crowd.run(scale.senders(), reader).keySet()).isSubsetOf(SUCCESS, OVERLOADED);
        }
    }

    @Test
    void probesAndScrapesAreNeverRefused() throws Exception {
        try (Crowd crowd = new Crowd(scratch)) {
            Crowd.Client stalled = wire -> ""
                    + wire.begin("PUT", "/roots/a", "Content-Length: 1", "Expect: 100-continue")
                            .head()
                            .status();
            // Short requests may take more of the connections than long ones, but only for their first second.
            await().atMost(Duration.ofMinutes(1))
                    .pollDelay(Duration.ZERO)
                    .until(() -> crowd.run(SmallServer.CONNECTIONS / 4, stalled).containsKey("503"));
            for (String path : List.of("/actuator/health/readiness", "/actuator/prometheus")) {
                assertThat(run(server.http(), scale.walkers(), Crowd.taking("GET", path, NO_BODY)))
                        .containsOnlyKeys(SUCCESS);
            }
        }
    }

    @Test
    void shortBodiesThatStallKeepNoPlaceInTheReserve() throws Exception {
        try (Crowd crowd = new Crowd(scratch)) {
            crowd.run(SmallServer.CONNECTIONS * 7 / 8, wire -> {
                wire.begin("PUT", "/roots/a", "Content-Length: 2").send("1");
                return "sent";
            });
            await().atMost(Duration.ofMinutes(1)).untilAsserted(this::assertShortRequestsAreServed);
        }
    }

    @Test
    void pipelinedRequestsWhoseAnswersNobodyTakesAreChargedAndShutNobodyOut() throws Exception {
        scratch.put("/roots/page", "\"" + "x".repeat(30_000) + "\"");
        String requests = "GET /v1/heaps/scratch/roots/page HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(400);
        try (Crowd crowd = new Crowd(scratch)) {
            crowd.run(40, wire -> {
                wire.send(requests);
                return "sent";
            });
            await().atMost(Duration.ofMinutes(1)).until(() -> server.requestMemoryBytes("heap") > 2 * MIB);
            assertShortRequestsAreServed();
        }
    }

    @Test
    void heapsAreRefusedBeforeTheyFillTheJavaHeap() throws Exception {
        Http heaps = server.http().under("/v1/heaps/");
        List<String> names =
                IntStream.range(2, MOST_HEAPS).mapToObj(i -> "h" + i).toList();
        names.forEach(name -> heaps.put(name, "{\"maxBytes\":\"1MB\"}").expect(201));
        assertThat(heaps.put("last", "{}").expect(507, "heap-full")).contains("-Xmx");
        heaps.put("scratch", "{\"maxBytes\":\"4GB\"}").expect(200);

        try (Crowd crowd = new Crowd(stored)) {
            assertThat(crowd.run(PAST_THE_BUDGET, Crowd.stalling("GET", "/roots/text", NO_BODY)))
                    .containsOnlyKeys(SUCCESS, OVERLOADED);
            assertThat(run(server.http(), 4, Crowd.taking("GET", "/actuator/prometheus", NO_BODY)))
                    .containsOnlyKeys(SUCCESS);
        }
        names.forEach(name -> heaps.delete(name).expect(204));
    }

    /** None of these is in the budget: the last two are refused at once, and then wait for bodies that never come. */
    @ParameterizedTest
    @ValueSource(strings = {"silent", "half a head", "refused", "refused with a long head"})
    void moreConnectionsThanTheLimitLeaveRoomForNewOnes(String kind) throws Exception {
        try (Crowd crowd = new Crowd(scratch)) {
            crowd.run(PAST_THE_CONNECTIONS, wire -> {
                switch (kind) {
                    case "half a head" -> wire.send("GET / HT");
                    case "refused" -> wire.begin("PUT", "/nowhere", "Content-Length: 1");
                    case "refused with a long head" -> wire.begin("PUT", "/" + "x".repeat(15_000), "Content-Length: 1");
                    default -> {}
                }
                return kind;
            });
            assertShortRequestsAreServed();
        }
    }

    /** Has more clients stall than there is room for, and checks that they are charged and shut nobody out. */
    private void stall(Http heap, Crowd.Client client) throws Exception {
        try (Crowd crowd = new Crowd(heap)) {
            assertThat(crowd.run(PAST_THE_BUDGET, client)).containsOnlyKeys(SUCCESS, OVERLOADED);
            assertThat(server.requestMemoryBytes("heap")).isBetween(8.0 * MIB, 40.0 * MIB);
            assertShortRequestsAreServed();
        }
    }

    private void assertShortRequestsAreServed() throws Exception {
        assertThat(run(scratch, 1, Crowd.taking("PUT", "/roots/short", "[1]".getBytes(UTF_8))))
                .containsOnlyKeys(SUCCESS);
        assertThat(Wire.exchange(scratch, "GET", "/roots/short").text()).isEqualTo("[1]");
    }

    private void emptyTheScratchHeap() {
        for (String root : List.of("a", "target")) {
            assertThat(scratch.put("/roots/" + root, "{}").status()).isIn(200, 201);
        }
    }

    private static Map<String, Integer> run(Http at, int count, Crowd.Client client) throws Exception {
        try (Crowd crowd = new Crowd(at)) {
            return crowd.run(count, client);
        }
    }

    private static String beginGet(Wire wire, String path) throws IOException {
        wire.begin("GET", path);
        return "sent";
    }

    private static byte[] repeat(byte[] bytes, int times) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Collections.nCopies(times, bytes).forEach(all::writeBytes);
        return all.toByteArray();
    }
}
