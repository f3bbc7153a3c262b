package dev.rootset.service.container;

import static dev.rootset.service.container.RootsetContainer.IMAGE_PROPERTY;
import static dev.rootset.service.container.RootsetContainer.PATIENCE;
import static dev.rootset.service.container.RootsetContainer.TOKEN;
import static dev.rootset.service.container.RootsetContainer.WHY_SKIPPED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.DockerClient;
import com.github.dockerjava.api.model.Bind;
import com.google.protobuf.ByteString;
import dev.rootset.service.Http;
import dev.rootset.v1.GetRequest;
import dev.rootset.v1.PutRootRequest;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.net.URI;
import java.net.URLEncoder;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.startupcheck.StartupCheckStrategy;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.Transferable;

@EnabledIfSystemProperty(named = IMAGE_PROPERTY, matches = ".+", disabledReason = WHY_SKIPPED)
class ImageIT {
    private static final String ROOTS = "/v1/heaps/default/roots/";
    private static final long MIB = 1 << 20;

    @Test
    void servesRestAndGrpcWithoutRootAndStopsOnSigterm() throws Exception {
        try (var server = new RootsetContainer(1024).withAdminToken()) {
            server.start();
            server.eventually(() -> healthCheck(server) == 0);
            assertThat(server.execInContainer("grep", "Uid", "/proc/1/status").getStdout())
                    .containsPattern("Uid:(\\s+10001){4}");
            server.anonymous().get(ROOTS + "a").expect(401);

            server.admin().put(ROOTS + "a", "{\"from\":\"rest\"}").expect(201);
            ManagedChannel channel = Grpc.newChannelBuilderForAddress(
                            server.getHost(), server.getMappedPort(9090), InsecureChannelCredentials.create())
                    .build();
            try {
                var grpc = RootsetContainer.grpc(channel, "Bearer " + TOKEN);
                var read = GetRequest.newBuilder().setHeap("default").setRoot("a");
                assertThat(grpc.get(read.build()).getJson().toStringUtf8()).isEqualTo("{\"from\":\"rest\"}");
                var write = PutRootRequest.newBuilder().setHeap("default").setRoot("b");
                var written = grpc.putRoot(
                        write.setJson(ByteString.copyFromUtf8("[\"grpc\"]")).build());
                assertThat(server.admin()
                                .get("/v1/heaps/default/objects/" + written.getId())
                                .text())
                        .isEqualTo("[\"grpc\"]");
            } finally {
                channel.shutdownNow();
            }

            assertThat(healthCheck(server, "SERVER_PORT=1")).isNotZero();
            server.signal("TERM");
            assertThat(server.awaitExit()).isIn(0L, 143L);
            assertThat(server.getLogs()).contains("Graceful shutdown complete").doesNotContain("WARNING");
        }
    }

    @Test
    void keepsAcknowledgedWritesAcrossAKill() {
        var engine = DockerClientFactory.instance().client();
        String volume = engine.createVolumeCmd()
                .withName("rootset-test-" + UUID.randomUUID())
                .exec()
                .getName();
        try (var first = onVolume(volume);
                var second = onVolume(volume)) {
            first.start();
            Http before = first.awaitReady().admin();
            List<String> ids = IntStream.range(0, 50)
                    .mapToObj(i ->
                            before.put(ROOTS + i, "[" + i + "]").expect(201).field("id"))
                    .toList();
            first.signal("KILL");
            assertThat(first.awaitExit()).isEqualTo(137);

            second.start();
            Http after = second.awaitReady().admin();
            for (int i = 0; i < ids.size(); i++) {
                assertThat(after.get(ROOTS + i).text()).isEqualTo("[" + i + "]");
                assertThat(after.get("/v1/heaps/default/objects/" + ids.get(i)).text())
                        .isEqualTo("[" + i + "]");
            }
        } finally {
            engine.removeVolumeCmd(volume).exec();
        }
    }

    @Test
    void refusesWhatItsMemoryCannotHoldInsteadOfBeingKilled() {
        try (var server = new RootsetContainer(512).withAdminToken()) {
            server.start();
            Http heaps = server.awaitReady().admin().under("/v1/heaps/");
            assertThat(server.getLogs()).contains("Java heap 102 MiB", "native pool 25 MiB", "budget for heaps 85 MiB");
            assertThat(heaps.get("default").json().required("maxBytes").asLong())
                    .isEqualTo(42 * MIB);
            heaps.put("second", "{\"maxBytes\":\"44MB\"}").expect(507);
            heaps.put("second", "{\"maxBytes\":\"43MB\"}").expect(201);

            String document = "[" + ("{\"text\":\"" + "x".repeat(200) + "\"},").repeat(2000) + "0]";
            for (String heap : List.of("default", "second")) {
                int stored = 0;
                while (heaps.put(heap + "/roots/" + stored, document).status() == 201) {
                    stored++;
                    assertThat(stored).isLessThan(200);
                }
                heaps.put(heap + "/roots/too-much", "[" + document + "," + document + "]")
                        .expect(507, "heap-full");
                assertThat(stored * (long) document.length()).isGreaterThan(20 * MIB);
            }
            assertThat(heaps.get("default/roots/0").text()).isEqualTo(document);
        }
    }

    @Test
    void letsSettingsOverrideWhatItDerives() {
        try (var server = new RootsetContainer(1024)
                .withAdminToken()
                .withEnv("JAVA_OPTS", "-Xmx1g -XX:+UseSerialGC -Xmx468m")
                .withEnv("ROOTSET_DEFAULTHEAP_MAXBYTES", "10MB")) {
            server.start();
            Http heaps = server.awaitReady().admin().under("/v1/heaps/");
            assertThat(server.getLogs()).contains("Java heap 468 MiB", "budget for heaps 200 MiB");
            assertThat(heaps.get("default").json().required("maxBytes").asLong())
                    .isEqualTo(10 * MIB);
        }
    }

    @Test
    void saysWhyItWillNotStart() {
        assertThat(refusal(new RootsetContainer(1024))).contains("no token is set");
        assertThat(refusal(new RootsetContainer(300).withAdminToken()))
                .contains("a memory limit of 300 MiB leaves no room for heaps");
    }

    @Test
    void isScrapedByPrometheus() {
        String image = System.getProperty("rootset.prometheus-image", "docker.io/prom/prometheus:v3.5.0");
        try (var server = new RootsetContainer(1024).withAdminToken();
                var prometheus = new GenericContainer<>(image)) {
            server.start();
            Http rootset = server.awaitReady().admin();
            rootset.put(ROOTS + "a", "{\"b\":[{},{}]}").expect(201);
            rootset.post("/v1/heaps/default/gc", "").expect(200);

            String config = """
                    global: {scrape_interval: 3s}
                    scrape_configs:
                      - {job_name: rootset, metrics_path: /actuator/prometheus, static_configs: [{targets: ["%s:8080"]}]}
                    """.formatted(server.address());
            prometheus
                    .withCopyToContainer(Transferable.of(config), "/etc/prometheus/prometheus.yml")
                    .withExposedPorts(9090)
                    .waitingFor(Wait.forHttp("/-/ready").withStartupTimeout(PATIENCE))
                    .start();
            var api = new Http(URI.create("http://" + prometheus.getHost() + ":" + prometheus.getMappedPort(9090)));
            String query = URLEncoder.encode(
                    "rootset_heap_objects{heap='default'} == 4 and on (heap) rootset_gc_pause_seconds_count > 0",
                    UTF_8);
            server.eventually(() -> api.get("/api/v1/query?query=" + query)
                            .expect(200)
                            .json()
                            .at("/data/result")
                            .size()
                    == 1);
        }
    }

    private static RootsetContainer onVolume(String volume) {
        return new RootsetContainer(1024)
                .withAdminToken()
                .withCreateContainerCmdModifier(
                        create -> create.getHostConfig().withBinds(Bind.parse(volume + ":/data")));
    }

    /** Runs the command that the image declares. */
    private static int healthCheck(RootsetContainer server, String... environment) throws Exception {
        List<String> test =
                server.getContainerInfo().getConfig().getHealthcheck().getTest();
        return server.execInContainer("sh", "-c", String.join(" ", environment) + " " + test.getLast())
                .getExitCode();
    }

    private static String refusal(RootsetContainer container) {
        try (container) {
            container.setExposedPorts(List.of());
            container.withStartupCheckStrategy(new StartupCheckStrategy() {
                @Override
                public StartupStatus checkStartupState(DockerClient engine, String id) {
                    // It may have ended already.
                    return StartupStatus.SUCCESSFUL;
                }
            });
            container.waitingFor(Wait.forLogMessage(".+", 1)).start();
            assertThat(container.awaitExit()).isEqualTo(1);
            return container.getLogs();
        }
    }
}
