package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static dev.rootset.cluster.TestCluster.get;
import static dev.rootset.cluster.TestCluster.largeJson;
import static dev.rootset.cluster.TestCluster.put;
import static dev.rootset.cluster.TestCluster.retrying;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecoveryTest {
    private static final String HEAP = Store.DEFAULT_HEAP;

    @TempDir
    Path folder;

    @Test
    void nodesCatchUpFromASnapshotOnceTheLogIsCut() throws IOException {
        try (TestCluster cluster = new TestCluster(folder, 3).startAll()) {
            ClusterStore n1 = cluster.node("n1");
            cluster.stop("n3");
            String json = largeJson(500_000);
            await().until(() -> {
                put(n1, HEAP, "large", json);
                for (int i = 0; i < 10; i++) {
                    put(n1, HEAP, "small", "[" + i + "]");
                }
                return logStart(cluster, "n1") > 50 && logStart(cluster, "n2") > 50;
            });
            String graph = get(n1, HEAP, "large", Format.GRAPH);

            cluster.startAll();
            assertThat(cluster.readOn("n3", HEAP, "large")).isEqualTo(graph);

            cluster.wipe("n2");
            cluster.startAll();
            assertThat(cluster.readOn("n2", HEAP, "large")).isEqualTo(graph);

            cluster.stop("n1", "n2", "n3");
            cluster.start("n2", null);
            cluster.start("n3", null);
            assertThat(get(cluster.node("n2"), HEAP, "large", Format.GRAPH)).isEqualTo(graph);
            assertThat(get(cluster.node("n3"), HEAP, "small", Format.PLAIN)).isEqualTo("[9]");
        }
    }

    /** The write is on n1 and n2 alone. If n1 could still vote after its wipe, it would elect n3, which lacks it. */
    @Test
    void aWipedNodeNeitherVotesNorFoundsAnew() throws IOException {
        try (TestCluster cluster = new TestCluster(folder, 3).startAll()) {
            cluster.stop("n3");
            put(cluster.node("n1"), HEAP, "precious", "1");
            cluster.stop("n2");
            cluster.wipe("n1");

            ClusterStore wiped = cluster.start("n1", null);
            assertUnavailable(wiped, "waits for n2, n3");
            ClusterStore stale = cluster.start("n3", null);
            await().until(() -> wiped.node()
                            .host
                            .raft()
                            .replica(stale.node().host.catalog().find(HEAP).group())
                    != null);
            await().during(Duration.ofSeconds(2))
                    .until(() -> cluster.group(HEAP).leader() == null);
            assertUnavailable(stale, "");

            cluster.startAll();
            assertThat(cluster.readOn("n1", HEAP, "precious")).isEqualTo("1");
        }
    }

    @Test
    void aHeapMadeWhileANodeIsDownReachesItAndANewNodeTakesNewHeaps() {
        try (TestCluster cluster = new TestCluster(folder, 3).startAll()) {
            cluster.stop("n1", "n2", "n3");
            ClusterStore n1 = cluster.start("n1", null);
            await().untilAsserted(() -> assertUnavailable(n1, "has no quorum: no answer from n2, n3"));
            cluster.start("n2", null);
            retrying(() -> n1.putHeap("meanwhile", null, null));
            put(n1, "meanwhile", "a", "1");

            cluster.stop("n1", "n2");
            cluster.addPeer();
            cluster.startAll();
            await().until(() -> cluster.node("n3").node().host.catalog().find("meanwhile") != null);
            assertThat(cluster.readOn("n3", "meanwhile", "a")).isEqualTo("1");
            assertThat(get(cluster.node("n4"), "meanwhile", "a", Format.PLAIN)).isEqualTo("1");

            retrying(() -> cluster.node("n1").putHeap("later", null, null));
            put(cluster.node("n1"), "later", "b", "2");
            await().until(() -> cluster.node("n4").node().host.catalog().find("later") != null);
            assertThat(cluster.readOn("n4", "later", "b")).isEqualTo("2");
        }
    }

    private static void assertUnavailable(Store store, String reason) {
        assertThatThrownBy(() -> store.heap(HEAP).roots("", null, 1))
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.UNAVAILABLE))
                .hasMessageContaining(reason);
    }

    private static long logStart(TestCluster cluster, String node) throws IOException {
        try (Stream<Path> files = Files.list(cluster.groupFolder(node, HEAP).resolve("current"))) {
            return files.map(file -> file.getFileName().toString())
                    .filter(name -> name.startsWith("log_"))
                    .mapToLong(name -> Long.parseLong(name.replaceFirst("\\D*(\\d+).*", "$1")))
                    .min()
                    .orElse(0);
        }
    }
}
