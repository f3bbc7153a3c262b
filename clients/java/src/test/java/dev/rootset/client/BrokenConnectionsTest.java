package dev.rootset.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.client.suite.Suite;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A real server, behind connections that break. */
@Tag("server")
@Timeout(120)
class BrokenConnectionsTest {
    private final String heap = "java-" + UUID.randomUUID();
    private final Rootset direct = Rootset.builder().heap(heap).connect();
    private FaultyProxy proxy;
    private Rootset db;

    @BeforeEach
    void connect() throws IOException {
        direct.createHeap(64L << 20, null);
        proxy = new FaultyProxy(System.getenv("ROOTSET_URL"));
        db = Rootset.builder().urls(proxy.url()).heap(heap).connect();
    }

    @AfterEach
    void disconnect() throws IOException {
        db.close();
        proxy.close();
        direct.dropHeap();
        direct.close();
    }

    @Test
    void aWriteWhoseAnswerIsLostCountsOnce() {
        db.put("votes", Map.of());
        proxy.cutOnceAfter(0);
        assertThat(db.incr("votes", "/n", 1)).isEqualTo(1);

        db.update("votes", votes -> {
            proxy.cutOnceAfter(0);
            votes.put("n", (Integer) votes.get("n") + 1);
        });

        assertThat(proxy.cuts).hasValue(2);
        assertThat(direct.get("votes")).isEqualTo(Map.of("n", 2));
    }

    @Test
    void anUpdateSendsLittleMoreThanItsEdit() {
        direct.put(
                "r",
                Map.of(
                        "rows",
                        IntStream.range(0, 5_000).mapToObj(n -> Map.of("n", n)).toList()));

        db.update("r", top -> ((List<?>) top.get("rows")).remove(2_500));

        assertThat(proxy.requestBytes.get()).isLessThan(1_000);
        assertThat(direct.query("r", "$.rows[2500].n", Integer.class).get(0).value())
                .isEqualTo(2_501);
    }

    @Test
    void aBlobIsSentAgainAndResumesItsDownload(@TempDir Path folder) throws IOException {
        byte[] bytes = new byte[2_000_000];
        new Random(1).nextBytes(bytes);
        proxy.cutOnceAfter(0);
        Ref blob = db.putBlob(Files.write(folder.resolve("file"), bytes), null);

        proxy.cutOnceAfter(700_000);
        try (InputStream download = db.openBlob(blob)) {
            assertThat(Arrays.mismatch(download.readAllBytes(), bytes)).isEqualTo(-1);
        }

        assertThat(proxy.cuts).hasValue(2);
        assertThat(direct.stats().objects()).isOne();
    }

    @Test
    void aStreamThatCannotBeSentAgainHasAnUnknownOutcome() {
        proxy.cutOnceAfter(0);

        assertThat(Suite.codeOf(() -> db.putBlob(new ByteArrayInputStream(new byte[10]), null)))
                .isEqualTo(ErrorCode.OUTCOME_UNKNOWN);
    }

    @Test
    void aWatchMovesToAnotherUrlAndMissesNothing() throws IOException {
        direct.put("r", Map.of("n", 1));
        try (Rootset two = Rootset.builder()
                        .urls(proxy.url(), System.getenv("ROOTSET_URL"))
                        .heap(heap)
                        .connect();
                Watch<Optional<Object>> watch = two.watch("r", Object.class)) {
            Iterator<Optional<Object>> values = watch.iterator();
            Object mirror = values.next().orElseThrow();

            proxy.refuse(true);
            direct.patch("r", Map.of("n", 2));

            assertThat(values.next()).containsSame(mirror).contains(Map.of("n", 2));
            direct.patch("r", Map.of("n", 3));
            assertThat(values.next()).contains(Map.of("n", 3));
        }
    }

    @Test
    void aLeaseThatCouldNotBeRenewedSaysSo() throws Exception {
        Lease lease = db.lease(Duration.ofSeconds(1));
        proxy.refuse(true);
        while (direct.stats().leases() > 0) {
            Thread.sleep(20);
        }
        proxy.refuse(false);

        assertThat(lease.lost()).isTrue();
        assertThat(Suite.codeOf(lease::close)).isEqualTo(ErrorCode.NO_SUCH_LEASE);
    }
}
