package dev.rootset.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** What the machine may do to a running server: stop its process for a while, or take its files away. */
class InterferenceIT {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final int LEASE_SECONDS = 3;

    @TempDir
    Path folder;

    @AutoClose
    private ServerProcess server;

    private Http heap;

    @BeforeEach
    void start() {
        server = ServerProcess.start(folder);
        heap = server.http().under("/v1/heaps/default");
    }

    @Test
    void aLeaseOutlivesAStopOfTheServerThatIsLongerThanItsTtl() throws Exception {
        String lease = "/leases/"
                + heap.put("/roots/session?ttlSeconds=" + LEASE_SECONDS, "{}")
                        .expect(201)
                        .field("lease");
        String expiry = heap.post(lease + "/renew", "").expect(200).field("expiresAt");

        Shell.run(folder, "kill -STOP %1$d; sleep %2$d; kill -CONT %1$d".formatted(server.pid(), LEASE_SECONDS + 1));

        // A renewal could come before the server has looked at its clock, and so would hide a lack of grace.
        await().atMost(PATIENCE)
                .until(() -> !heap.get(lease).expect(200).field("expiresAt").equals(expiry));
        heap.get("/roots/session").expect(200);
        heap.post(lease + "/renew", "").expect(200);

        await().atMost(PATIENCE).untilAsserted(() -> heap.get("/roots/session").expect(404));
    }

    @Test
    void withoutItsDataFolderAServerRefusesWritesAndServesReadsAndBackups() throws Exception {
        heap.put("/roots/kept", "[1]").expect(201);

        FileSystemUtils.deleteRecursively(folder.resolve("data"));

        // No write is sent meanwhile, so the server has to notice by itself.
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(
                                server.http().get("/actuator/prometheus").text())
                        .contains("rootset_journal_failing{heap=\"default\"} 1.0"));
        assertThat(server.log()).containsPattern("Heap 'default' refuses writes.* was removed or replaced");
        assertThat(heap.put("/roots/lost", "[2]").expect(503, "unavailable")).contains("was removed or replaced");
        server.http().put("/v1/heaps/other", "{}").expect(503, "unavailable");
        assertThat(heap.get("/roots/kept").expect(200).text()).isEqualTo("[1]");

        String name = SharedServer.newHeapName();
        Http elsewhere = SharedServer.get().http().under("/v1/heaps/" + name);
        elsewhere
                .send("PUT", "/backup", heap.get("/backup").expect(200).bytes())
                .expect(201);
        try (TestHeap _ = new TestHeap(name, elsewhere)) {
            assertThat(elsewhere.get("/roots/kept").text()).isEqualTo("[1]");
            elsewhere.get("/roots/lost").expect(404);
        }
    }
}
