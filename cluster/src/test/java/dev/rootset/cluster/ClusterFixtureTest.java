package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static dev.rootset.cluster.TestCluster.put;
import static dev.rootset.cluster.TestCluster.retrying;
import static dev.rootset.store.Store.DEFAULT_HEAP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.cluster.raft.StoredGroup;
import dev.rootset.gc.CycleKind;
import dev.rootset.store.Store;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.FileHeader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every version opens a three-node cluster's folders of every format. A released fixture is never written again. */
class ClusterFixtureTest {
    private static final Path FIXTURES = Path.of(System.getProperty("rootset.checkout"), "store/src/test/fixtures");
    private static final String FOLDERS = "nodes.zip";
    private static final String DESCRIPTION = "nodes.txt";

    /** The clock stands still, so that no lease expires. */
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

    /** A heap that began from a backup. It has no snapshot, so that backup is the first record that it replays. */
    private static final String RESTORED_HEAP = "restored";

    private static final List<String> HEAPS = List.of(DEFAULT_HEAP, RESTORED_HEAP);

    // The prefixes of the roots that the default heap has in its snapshot, and in the log after it.
    private static final String CHECKPOINTED = "checkpointed-";
    private static final String LOGGED = "logged-";

    @TempDir
    Path folder;

    static Stream<Path> formats() {
        return IntStream.rangeClosed(1, FileHeader.FORMAT)
                .mapToObj(format -> FIXTURES.resolve("format-" + format).resolve("cluster"));
    }

    @ParameterizedTest
    @MethodSource("formats")
    void theFoldersOpenAndTakeWrites(Path fixture) throws IOException {
        Archives.unpack(fixture.resolve(FOLDERS), folder);
        List<String> stored = Files.readAllLines(fixture.resolve(DESCRIPTION));
        List<String> changed;
        try (TestCluster cluster = cluster().startAll()) {
            for (String node : cluster.peers.keySet()) {
                // Only the leader's copy answers for the stats.
                HEAPS.forEach(heap -> cluster.readOn(node, heap, CHECKPOINTED + Sampler.FINALIZABLE));
                assertThat(Description.of(cluster.node(node))).as(node).containsExactlyElementsOf(stored);
            }
            await().until(() -> Objects.equals(cluster.node("n1").status().format(), FileHeader.FORMAT));
            Store store = cluster.node("n1");
            HEAPS.forEach(heap -> collect(store, heap));
            assertThat(Description.of(store)).as("after a collection").containsExactlyElementsOf(stored);

            assertFinalizes(store, DEFAULT_HEAP, CHECKPOINTED + Sampler.FINALIZABLE);
            assertFinalizes(store, DEFAULT_HEAP, LOGGED + Sampler.FINALIZABLE);
            assertFinalizes(store, RESTORED_HEAP, CHECKPOINTED + Sampler.FINALIZABLE);
            retrying(() -> store.putHeap(RESTORED_HEAP, null, 128L << 20));
            changed = Description.of(store);
        }
        // The logs now hold this version's entries after the fixture's.
        try (TestCluster cluster = cluster().startAll()) {
            assertThat(Description.of(cluster.node("n2"))).as("after a restart").containsExactlyElementsOf(changed);
        }
    }

    /** Points a root at a new object, and checks that the old one dies with the finalizer that the fixture gave it. */
    private static void assertFinalizes(Store store, String heap, String root) {
        String old = retrying(() -> store.heap(heap).roots(root, null, 1))
                .items()
                .getFirst()
                .id();
        assertThat(put(store, heap, root, "{\"new\": []}").id()).isNotEqualTo(old);
        collect(store, heap);
        assertThat(retrying(() -> store.heap(heap).finalized(null, 1_000, Duration.ZERO)))
                .filteredOn(event -> event.id().equals(old))
                .extracting(StoredHeap.Finalized::note)
                .containsExactly('"' + root + '"');
    }

    private static void collect(Store store, String heap) {
        retrying(() -> store.heap(heap).collect(CycleKind.FULL));
    }

    /**
     * For a new format, after the store's own fixture:
     * {@code mvn -pl cluster -am test -Dtest=ClusterFixtureTest#write* -Drootset.write-fixture=true}.
     */
    @Test
    @EnabledIfSystemProperty(named = "rootset.write-fixture", matches = "true")
    void writeTheFixtureOfThisFormat() throws IOException {
        Path fixture = formats().toList().getLast();
        assertThat(fixture).doesNotExist();
        writeSnapshots();
        writeLogs();
        List<String> description;
        List<StoredGroup> replicas;
        // One more start, so that the logs hold one more term.
        try (TestCluster cluster = cluster().startAll()) {
            HEAPS.forEach(heap -> put(cluster.node("n1"), heap, "last term", "[true]"));
            description = Description.of(cluster.node("n1"));
            replicas = HEAPS.stream().flatMap(heap -> replicas(cluster, heap)).toList();
            assertThat(replicas(cluster, RESTORED_HEAP))
                    .allSatisfy(group -> assertThat(group.hasSnapshot()).isFalse());
        }
        for (StoredGroup replica : replicas) {
            replica.assertReplaysLargeRecords();
        }
        Files.createDirectory(fixture);
        Files.write(fixture.resolve(DESCRIPTION), description);
        Archives.pack(folder, fixture.resolve(FOLDERS));
    }

    /** Fills the default heap while every group takes as many checkpoints as it may. */
    private void writeSnapshots() throws IOException {
        try (TestCluster cluster = cluster()) {
            cluster.checkpointBytes = 1;
            Store store = cluster.startAll().node("n1");
            store.putHeap("empty", "stop-the-world", 8L << 20);
            store.putHeap("dropped", null, null);
            Sampler.fill(store.heap(DEFAULT_HEAP), CHECKPOINTED);
            // A checkpoint is due once there is as much log as the last one took, so this one follows all the above.
            put(store, DEFAULT_HEAP, "filler", '"' + "x".repeat(700_000) + '"');
            put(store, DEFAULT_HEAP, "filler", "0");
            await().untilAsserted(() -> assertThat(replicas(cluster, DEFAULT_HEAP))
                    .allSatisfy(group -> assertThat(group.hasSnapshot()).isTrue()));
        }
    }

    /** Adds what only the logs hold: a new member, changes to the catalog, a restore, writes and deaths. */
    private void writeLogs() throws IOException {
        try (TestCluster cluster = cluster().startAll()) {
            cluster.wipe("n3");
            Store store = cluster.startAll().node("n1");
            store.dropHeap("dropped");
            store.putHeap("empty", null, 16L << 20);
            try (InputStream backup = store.backup(DEFAULT_HEAP)) {
                store.restore(RESTORED_HEAP, "incremental", 64L << 20, backup);
            }
            Sampler.fill(store.heap(DEFAULT_HEAP), LOGGED);
        }
    }

    private static Stream<StoredGroup> replicas(TestCluster cluster, String heap) {
        return cluster.peers.keySet().stream().map(node -> new StoredGroup(cluster.groupFolder(node, heap)));
    }

    /** The fixture's nodes, at new addresses and not yet started. They write too little to take a checkpoint. */
    private TestCluster cluster() {
        TestCluster cluster = new TestCluster(folder, 3);
        cluster.clock = InstantSource.fixed(NOW);
        cluster.checkpointBytes = ClusterConfig.Storage.CHECKPOINT_BYTES;
        return cluster;
    }
}
