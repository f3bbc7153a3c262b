package dev.rootset.service.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.SharedServer;
import dev.rootset.service.Shell;
import dev.rootset.service.TestHeap;
import dev.rootset.service.Tools;
import dev.rootset.service.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

class MetricsIT {
    private final Http server = SharedServer.get().http();

    @Test
    void theFiguresAreTheHeapsOwn() {
        try (TestHeap heap = busyHeap()) {
            await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
                JsonNode stats = heap.http().get("/stats").json();
                List<String> lines = linesOf(heap);
                Map.of(
                                "heap_objects",
                                "/objects",
                                "heap_roots",
                                "/roots",
                                "heap_max_bytes",
                                "/maxBytes",
                                "heap_live_bytes",
                                "/liveBytes",
                                "gc_reclaimed_bytes_total",
                                "/reclaimedBytes",
                                "gc_pause_seconds_count",
                                "/pauses/count",
                                "gc_pause_seconds_sum",
                                "/pauses/totalSeconds")
                        .forEach((name, field) -> assertThat(sum(lines, "rootset_" + name + "{"))
                                .as(name)
                                .isPositive()
                                .isCloseTo(stats.requiredAt(field).asDouble(), within(1e-7)));
                assertThat(sum(lines, "rootset_journal_sync_seconds_count")).isPositive();
                assertThat(sum(lines, "rootset_heap_page_bytes{"))
                        .isBetween(
                                stats.get("liveBytes").asDouble(),
                                stats.get("committedBytes").asDouble());
                assertThat(sum(lines, "rootset_gc_stall_cause_seconds_count{cause=\"page-fault\""))
                        .isPositive();
                assertThat(sum(lines, "rootset_gc_stall_cause_seconds_count{"))
                        .isEqualTo(sum(lines, "rootset_gc_stall_seconds_count{"));
                assertThat(lines)
                        .anyMatch(
                                line -> line.matches(
                                        "rootset_gc_pause_seconds_bucket\\{collector=\"generational\".*phase=.*le=\"1.0E-5\".*"));
            });
        }
    }

    @Test
    void aHeapHasExactlyTheDocumentedMetricsUntilItIsDropped() throws IOException {
        List<String> documented = Pattern.compile("(?m)^\\| `(rootset_\\w+)` \\|")
                .matcher(Files.readString(ServerProcess.CHECKOUT.resolve("docs/settings.md")))
                .results()
                .map(row -> row.group(1))
                .toList();
        TestHeap heap = busyHeap();
        try (heap) {
            await().atMost(Duration.ofMinutes(1))
                    .untilAsserted(() -> assertThat(linesOf(heap).stream()
                                    .map(line -> line.replaceFirst("(_bucket|_count|_sum|_max)?\\{.*", ""))
                                    .distinct())
                            .containsExactlyInAnyOrderElementsOf(documented));
        }
        assertThat(linesOf(heap)).isEmpty();
    }

    @Test
    void requestsAreLabelledByRouteAndNeverByTheClientsText() throws IOException {
        server.get("/v1/heaps/default/roots/telltale").expect(404);
        server.get("/telltale").expect(404);
        Wire.exchange(server, "TELLTALE", "/v1/heaps").expect(405);
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(scrape())
                        .containsPattern(
                                "http_server_requests_seconds_bucket\\{.*uri=\"/v1/heaps/\\{heap}/roots/\\{name}\"")
                        .contains("method=\"UNKNOWN\"")
                        .doesNotContainIgnoringCase("telltale"));
    }

    @Test
    void promtoolFindsNothingWrongWithOurs(@TempDir Path folder) throws Exception {
        Tools.need("promtool");
        try (TestHeap _ = busyHeap()) {
            Files.writeString(folder.resolve("metrics"), scrape());
        }
        assertThat(Shell.run(folder, "grep -E '^(# [A-Z]+ )?rootset_' metrics | promtool check metrics"))
                .isEmpty();
    }

    private static TestHeap busyHeap() {
        TestHeap heap = TestHeap.create();
        heap.http().put("/roots/kept", "[{}]").expect(201);
        heap.http().put("/roots/dropped", "[{},{}]").expect(201);
        heap.http().delete("/roots/dropped").expect(204);
        heap.collect();
        return heap;
    }

    private String scrape() {
        return server.get("/actuator/prometheus").expect(200).text();
    }

    private List<String> linesOf(TestHeap heap) {
        return scrape().lines()
                .filter(line -> line.contains("heap=\"" + heap.name() + "\""))
                .toList();
    }

    private static double sum(List<String> lines, String prefix) {
        return lines.stream()
                .filter(line -> line.startsWith(prefix))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }
}
