package dev.rootset.service;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Kills the real server under writes, checkpoints and collections, and holds it to what its clients were told. */
class CrashIT {
    private static final String HEAP = "/v1/heaps/default";
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final byte[] BALLAST = new byte[2 << 20];
    private static final int BALLAST_ROOTS = 6;

    private final long seed = Long.getLong("rootset.seed", 1);
    private final Random random = new Random(seed);
    private final List<Writer> writers =
            IntStream.range(0, 4).mapToObj(Writer::new).toList();
    private final Set<String> issued = ConcurrentHashMap.newKeySet();
    private final Queue<String> garbage = new ConcurrentLinkedQueue<>();
    private final Queue<String> collected = new ConcurrentLinkedQueue<>();

    @TempDir
    Path folder;

    @Test
    void nothingAcknowledgedIsLostToSigkillOrSigterm() throws Exception {
        killAndStop(2);
    }

    @Test
    @Tag("soak")
    void nothingAcknowledgedIsLostToHundredsOfKills() throws Exception {
        killAndStop(Integer.getInteger("rootset.kills", 200));
    }

    private void killAndStop(int kills) throws Exception {
        for (int round = 0; round < kills; round++) {
            if (round % 5 == 4) {
                killWhileStarting();
            }
            // A killed process loses nothing under either setting; only a power loss tells them apart.
            try (ServerProcess server = start(round % 4 == 3 ? "async" : "fsync")) {
                boolean duringCheckpoint = round % 2 == 1;
                underLoad(server, () -> {
                    if (duringCheckpoint) {
                        awaitCheckpoint();
                    }
                    Thread.sleep(random.nextInt(duringCheckpoint ? 30 : 700));
                    server.kill();
                });
            }
        }
        try (ServerProcess server = start("async")) {
            underLoad(server, () -> stopWithARequestInFlight(server));
        }
        try (ServerProcess server = start("fsync")) {
            assertThat(server.http().get(HEAP + "/roots/drained").expect(200).text())
                    .isEqualTo("[1]");
            assertThat(server.log()).contains("recovered").doesNotContain("torn tail");
        }
    }

    /** Starts the server, and checks it against all that clients have heard so far. */
    private ServerProcess start(String durability) {
        ServerProcess server = ServerProcess.start(folder, "--rootset.durability=" + durability);
        try {
            Http heap = server.http().under(HEAP);
            writers.forEach(writer -> writer.catchUp(heap));
            // The latest deaths are the ones at risk; a sample of the older ones keeps a long run linear.
            List<String> deaths = List.copyOf(collected);
            for (int i = deaths.size() - 1; i >= 0; i -= i > deaths.size() - 200 ? 1 : 1 + deaths.size() / 50) {
                heap.get("/objects/" + deaths.get(i)).expect(410, "collected");
            }
            return server;
        } catch (RuntimeException | AssertionError e) {
            server.close();
            throw new AssertionError("after a restart, with seed " + seed + ":\n" + server.log(), e);
        }
    }

    private void killWhileStarting() throws InterruptedException {
        try (ServerProcess server = ServerProcess.launch(folder)) {
            await().atMost(PATIENCE).until(() -> server.log().contains("is starting on Java"));
            Thread.sleep(random.nextInt(1_500));
        }
    }

    private interface Ending {
        void run() throws Exception;
    }

    private void underLoad(ServerProcess server, Ending ending) throws Exception {
        Http heap = server.http().under(HEAP);
        AtomicBoolean ends = new AtomicBoolean();
        List<Runnable> steps = new ArrayList<>();
        writers.forEach(writer -> steps.add(() -> writer.write(heap)));
        steps.add(() -> addBallast(heap));
        steps.add(() -> collect(heap));
        int deathsBefore = collected.size();
        try (ExecutorService clients = Executors.newCachedThreadPool()) {
            List<Future<?>> running = new ArrayList<>();
            steps.forEach(step -> running.add(clients.submit(() -> repeat(step, ends))));
            try {
                await().atMost(PATIENCE)
                        .until(() -> collected.size() > deathsBefore
                                || running.stream().anyMatch(Future::isDone));
                ends.set(true);
                ending.run();
            } finally {
                server.kill();
            }
            for (Future<?> client : running) {
                client.get();
            }
        }
    }

    private static void repeat(Runnable step, AtomicBoolean ends) {
        try {
            while (true) {
                step.run();
            }
        } catch (UncheckedIOException e) {
            if (!ends.get()) {
                throw e;
            }
        } catch (AssertionError e) {
            // A request that arrives just as a shutdown begins is turned away, with nothing done.
            if (!ends.get() || !String.valueOf(e.getMessage()).contains("the server is starting or stopping")) {
                throw e;
            }
        }
    }

    /** Makes the log long enough for checkpoints, and the checkpoints long enough to be hit. */
    private void addBallast(Http heap) {
        for (int i = 0; i < BALLAST_ROOTS; i++) {
            Http.Answer blob = heap.send("POST", "/blobs", BALLAST).expect(201);
            assertThat(issued.add(blob.field("id"))).as("a new id").isTrue();
            heap.put("/roots/ballast" + i + "?format=graph", "{\"$ref\":\"" + blob.field("id") + "\"}");
            heap.delete("/leases/" + blob.field("lease")).expect(204);
        }
    }

    private void collect(Http heap) {
        List<String> doomed = new ArrayList<>();
        for (String id; (id = garbage.poll()) != null; ) {
            doomed.add(id);
        }
        heap.post("/gc", "").expect(200);
        for (String id : doomed.subList(Math.max(0, doomed.size() - 5), doomed.size())) {
            heap.get("/objects/" + id).expect(410, "collected");
            collected.add(id);
        }
    }

    private void awaitCheckpoint() {
        Path files = folder.resolve("data/heaps/default");
        await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(2))
                .until(() ->
                        Arrays.stream(files.toFile().list()).anyMatch(name -> name.matches("checkpoint-.*\\.tmp")));
    }

    private static void stopWithARequestInFlight(ServerProcess server) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.httpPort())) {
            BufferedReader answers = new BufferedReader(new InputStreamReader(socket.getInputStream(), US_ASCII));
            String head = "PUT " + HEAP + "/roots/drained HTTP/1.1\r\nHost: localhost\r\n"
                    + "Content-Length: 3\r\nExpect: 100-continue\r\n\r\n";
            socket.getOutputStream().write(head.getBytes(US_ASCII));
            assertThat(answers.readLine()).startsWith("HTTP/1.1 100");
            assertThat(answers.readLine()).isEmpty();

            CompletableFuture<Integer> status = CompletableFuture.supplyAsync(server::stop);
            await().atMost(PATIENCE).until(() -> server.log().contains("Commencing graceful shutdown"));
            socket.getOutputStream().write("[1]".getBytes(US_ASCII));
            assertThat(answers.readLine()).startsWith("HTTP/1.1 201");
            assertThat(status.join()).isIn(0, 128 + 15);
            assertThat(server.log()).doesNotContain("ERROR");
        }
    }

    /** A client whose nth write appends n to one root, and replaces another with a ring that says n twice. */
    private final class Writer {
        private final String history;
        private final String latest;
        private int acknowledged;
        private String latestId;

        Writer(int number) {
            history = "history" + number;
            latest = "latest" + number;
        }

        void write(Http heap) {
            int n = acknowledged + 1;
            String batch = """
                    {"ops": [{"op": "patch", "root": "%s", "patch": [{"op": "add", "path": "/-", "value": %d}]},
                             {"op": "put", "root": "%s", "value": {"$id": "top", "n": %d, "next": {"n": %d, "next": {"$ref": "top"}}}}]}
                    """.formatted(history, n, latest, n, n);
            JsonNode answer =
                    heap.post("/batch?format=graph", batch).expect(200).json();
            acknowledged = n;
            succeed(answer.required("ids").required("top").asString());
        }

        void catchUp(Http heap) {
            heap.with("If-None-Match", "*").put("/roots/" + history, "[]");
            JsonNode numbers = heap.get("/roots/" + history).expect(200).json();
            assertThat(numbers.size()).as("writes kept").isBetween(acknowledged, acknowledged + 1);
            for (int i = 0; i < numbers.size(); i++) {
                assertThat(numbers.get(i).asInt()).isEqualTo(i + 1);
            }
            if (numbers.isEmpty()) {
                heap.get("/roots/" + latest).expect(404);
                return;
            }
            JsonNode ring =
                    heap.get("/roots/" + latest + "?format=graph").expect(200).json();
            String id = ring.required("$id").asString();
            assertThat(ring.at("/n").asInt()).isEqualTo(numbers.size());
            assertThat(ring.at("/next/n").asInt()).isEqualTo(numbers.size());
            assertThat(ring.at("/next/next/$ref").asString()).isEqualTo(id);
            if (numbers.size() > acknowledged) {
                acknowledged++;
                succeed(id);
            }
            assertThat(id).isEqualTo(latestId);
        }

        private void succeed(String id) {
            assertThat(issued.add(id)).as("%s is a new id", id).isTrue();
            if (latestId != null) {
                garbage.add(latestId);
            }
            latestId = id;
        }
    }
}
