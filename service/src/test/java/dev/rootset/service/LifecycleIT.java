package dev.rootset.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The server as {@code ./run} starts it, from its start to its end. */
class LifecycleIT {
    private static final long MIB = 1 << 20;

    @TempDir
    Path folder;

    @Test
    void servesFromTheCallersFolderGivesMemoryBackAndDrainsOnSigterm() throws Exception {
        try (ServerProcess server =
                run("--spring.lifecycle.timeout-per-shutdown-phase", "10m").awaitReady()) {
            assertThat(folder.resolve("data")).isNotEmptyDirectory();
            assertThat(server.log().lines())
                    .hasSizeLessThanOrEqualTo(6)
                    .anyMatch(line -> line.endsWith("http://127.0.0.1:" + server.httpPort()));
            assertThat(server.log()).contains("Data: in " + folder.toRealPath() + "/data, with durability fsync");
            assertThat(ProcessHandle.of(server.pid())
                            .orElseThrow()
                            .info()
                            .commandLine()
                            .orElseThrow())
                    .contains("java ", "-XX:+UseZGC", "-Xmx128m");
            assertThat(ServerProcess.CHECKOUT.resolve("service/target/app/rootset.aot"))
                    .isNotEmptyFile();
            Http heap = server.http().under("/v1/heaps/default");
            residentMemoryFallsAfterASpike(server, heap);
            drains(server, heap);
        }
    }

    @Test
    void refusesToServeTheNetworkWithoutTokens() {
        try (ServerProcess server = run("--server.address=0.0.0.0")) {
            assertThat(server.awaitExit()).isEqualTo(1);
            assertThat(server.log())
                    .contains("rootset.tokens", "rootset.insecure=true")
                    .doesNotContain("\tat ", "REST and console");
        }
    }

    @Test
    void aMisspeltFlagIsRefusedBeforeAnythingIsWritten() {
        try (ServerProcess server = run("--logging.file.name=logs/log", "--rootset.datadirr", "hunter2")) {
            assertThat(server.awaitExit()).isEqualTo(2);
            assertThat(server.log())
                    .hasLineCount(2)
                    .contains("Did you mean --rootset.data-dir?")
                    .doesNotContain("hunter2");
            assertThat(folder.toFile().list()).singleElement().asString().endsWith(".log");
        }
    }

    @Test
    void theJarAndTheCheckoutGiveTheSameHelpAndVersion() throws Exception {
        String script = "'" + ServerProcess.CHECKOUT + "/run' %s";
        String build = "'" + ServerProcess.CHECKOUT + "/scripts/build-server' 2>/dev/null; ";
        for (String flag : List.of("-h", "--version")) {
            assertThat(Shell.run(folder, script.formatted(flag)))
                    .containsPattern("^Usage: rootset serve|^Rootset \\d")
                    .isEqualTo(Shell.run(folder, build + script.formatted("serve " + flag)));
        }
        assertThat(folder.resolve("data")).doesNotExist();
    }

    @Test
    void theActuatorCanHaveAPortOfItsOwnAndATakenPortIsOneLine() {
        try (ServerProcess server = ServerProcess.launch(folder, "--management.server.port=0")) {
            Http management = new Http(URI.create("http://127.0.0.1:" + server.managementPort()));
            server.awaitReady(management);
            management.get("/v1/heaps").expect(404, "no-such-route");
            server.http().get("/actuator/health").expect(404, "no-such-route");
            server.http().get("/v1/heaps").expect(200);
            assertPortIsRefused("server", "HTTP", server.httpPort());
            assertPortIsRefused("spring.grpc.server", "gRPC", server.grpcPort());
        }
    }

    private void assertPortIsRefused(String prefix, String protocol, int port) {
        try (ServerProcess second = ServerProcess.launch(folder.resolve(protocol), "--" + prefix + ".port=" + port)) {
            assertThat(second.awaitExit()).isEqualTo(1);
            assertThat(second.log().lines().filter(line -> !line.contains(" INFO ")))
                    .singleElement()
                    .asString()
                    .contains(protocol + " on 127.0.0.1:" + port, "in use", "Check " + prefix + ".port");
        }
    }

    /** The Java heap is too small for the server to start in. Without the flag, the JVM would not exit with 3. */
    @ParameterizedTest
    @ValueSource(strings = {"-Xmx8m", "-Xmx8m -XX:+UseSerialGC"})
    void exitsWhenTheJavaHeapRunsOut(String javaOptions) {
        try (ServerProcess server = runWith(javaOptions)) {
            assertThat(server.awaitExit()).as(server::log).isEqualTo(3);
            assertThat(server.log()).contains("Terminating due to java.lang.OutOfMemoryError");
        }
    }

    private static void residentMemoryFallsAfterASpike(ServerProcess server, Http heap) throws IOException {
        Path status = Path.of("/proc", Long.toString(server.pid()), "status");
        if (!Files.exists(status)) {
            System.err.println("Resident memory is not checked: this system has no /proc");
            return;
        }
        String mebibyte = "[" + String.join(",", Collections.nCopies(1 << 10, "\"" + "x".repeat(1 << 10) + "\"")) + "]";
        String lease = heap.post("/leases", "{\"ttlSeconds\":3600}").field("id");
        for (int i = 0; i < 200; i++) {
            heap.put("/roots/" + i + "?lease=" + lease, mebibyte).expect(201);
        }
        long peak = residentBytes(status);
        heap.delete("/leases/" + lease).expect(204);
        // More than the whole Java heap, so it is the store that gave it back.
        await().atMost(Duration.ofMinutes(2))
                .untilAsserted(() -> assertThat(residentBytes(status)).isLessThan(peak - 150 * MIB));
    }

    private static void drains(ServerProcess server, Http heap) throws IOException {
        try (Wire poll = new Wire(heap);
                Wire upload = new Wire(heap)) {
            // The two exchanges that follow the poll let the server take it up before the signal.
            poll.begin("GET", "/finalized?waitSeconds=3600");
            upload.begin("PUT", "/roots/last", "Content-Length: 1", "Expect: 100-continue")
                    .head()
                    .expect(100);
            heap.get("/stats").expect(200);
            CompletableFuture<Integer> exit = CompletableFuture.supplyAsync(server::stop);

            assertThat(poll.answer().expect(200).text()).isEqualTo("{\"events\":[]}");
            upload.send("1").answer().expect(201);
            assertThat(exit.join()).isEqualTo(143);
            assertThat(server.log()).doesNotContain(" ERROR ", "\tat ");
        }
    }

    private static long residentBytes(Path status) throws IOException {
        return Long.parseLong(Files.readString(status).replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1")) << 10;
    }

    private ServerProcess run(String... flags) {
        return runWith("-Xmx128m", flags);
    }

    private ServerProcess runWith(String javaOptions, String... flags) {
        ProcessBuilder command = new ProcessBuilder(
                ServerProcess.CHECKOUT.resolve("run").toString(),
                "--server.port=0",
                "--spring.grpc.server.port=0",
                "--rootset.warm-up=200ms");
        command.command().addAll(List.of(flags));
        command.environment().put("JAVA_OPTS", javaOptions + " -XX:TieredStopAtLevel=1");
        return ServerProcess.launch(command.directory(folder.toFile()));
    }
}
