package dev.rootset.service.pins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.gc.Heap;
import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.SharedServer;
import dev.rootset.service.TestHeap;
import dev.rootset.service.cluster.Ports;
import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Store;
import dev.rootset.v1.RootsetProto;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A program that was written against a release keeps working. With {@code -Drootset.pin-release=VERSION}, these tests
 * also write the pins of that release.
 */
class PublicSurfaceIT {
    private static final Pins PINS = new Pins(ServerProcess.CHECKOUT.resolve("service/src/test/pins"));
    private static final String NEW_RELEASE = System.getProperty("rootset.pin-release");

    @Test
    void theEnginesJavaApiIsKept() throws Exception {
        assertKept("java-gc-engine", javaApiAround(Heap.class));
    }

    @Test
    void theStoresJavaApiIsKept() throws Exception {
        assertKept("java-store", javaApiAround(Store.class));
    }

    @Test
    void theProtoIsKept() throws IOException {
        assertKept("grpc", GrpcApi.facts(RootsetProto.getDescriptor()));
    }

    @Test
    void theRoutesAreKept() throws IOException {
        assertKept("http", HttpApi.facts(SharedServer.get().http()));
    }

    @Test
    void theErrorCodesKeepTheirStatuses() throws IOException {
        assertKept(
                "errors",
                Stream.of(ErrorCode.values())
                        .map(code -> {
                            ErrorStatus status = ErrorStatus.of(code);
                            return code.code() + " " + status.http() + " " + status.grpc();
                        })
                        .toList());
    }

    @Test
    void ourSettingsKeepTheirDefaults() throws IOException {
        assertKept("settings", RootsetProperties.facts());
    }

    @Test
    void springsSettingsKeepTheirDefaults() throws IOException {
        assertKept("settings-spring", SpringProperties.facts(ServerProcess.CHECKOUT.resolve("docs")));
    }

    @Test
    void aSingleNodesMetricsAreKept() throws IOException {
        try (TestHeap heap = TestHeap.create()) {
            heap.collect();
            String scrape =
                    scrapeWith(SharedServer.get().http(), "rootset_gc_pause_seconds", "http_server_requests_seconds");
            assertKept("metrics", MetricNames.facts(scrape, "rootset_", "http_server_requests_seconds"));
        }
    }

    /** This test also covers the JVM's metrics that the dashboard shows, since it can make its server's JVM collect. */
    @Test
    void aClusterNodesMetricsAreKept(@TempDir Path folder) throws IOException {
        try (ServerProcess node = ServerProcess.start(
                folder,
                "-XX:ZCollectionInterval=1",
                "--rootset.cluster.node=a",
                "--rootset.cluster.peers=a=127.0.0.1:" + Ports.free(1).getFirst())) {
            await().atMost(Duration.ofMinutes(1))
                    .untilAsserted(
                            () -> node.http().post("/v1/heaps/default/gc", "").expect(200));
            String scrape = scrapeWith(
                    node.http(), "rootset_gc_pause_seconds", "rootset_cluster_leader_changes", "jvm_gc_pause_seconds");
            assertKept(
                    "metrics-cluster",
                    MetricNames.facts(scrape, "rootset_", "jvm_gc_pause_seconds", "jvm_memory_used_bytes"));
        }
    }

    /** A scrape that began once these metrics, which are registered only when they first have a value, had appeared. */
    private static String scrapeWith(Http server, String... lateMetrics) {
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(scrape(server)).contains(lateMetrics));
        return scrape(server);
    }

    private static String scrape(Http server) {
        return server.get("/actuator/prometheus").expect(200).text();
    }

    private static Collection<String> javaApiAround(Class<?> type) throws Exception {
        Path module =
                Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
        return JavaApi.facts(module, type.getClassLoader());
    }

    private static void assertKept(String surface, Collection<String> present) throws IOException {
        if (NEW_RELEASE != null) {
            PINS.write(NEW_RELEASE, surface, present);
        }
        PINS.assertKept(surface, present);
    }
}
