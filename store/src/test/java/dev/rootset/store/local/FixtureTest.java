package dev.rootset.store.local;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.Read;
import java.time.Duration;
import dev.rootset.store.Format;
import dev.rootset.store.heap.ServedHeap;
import org.junit.jupiter.params.provider.ValueSource;
import dev.rootset.store.Target;
import static java.nio.charset.StandardCharsets.UTF_8;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.SimulatedDisk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every version opens the data folder and the backup of every format. A released fixture is never written again. */
class FixtureTest {
    private static final Path FIXTURES = Path.of(System.getProperty("rootset.checkout"), "store/src/test/fixtures");
    private static final HeapSettings OTHER = new HeapSettings("other", "stop-the-world", 8L << 20);

    @TempDir
    Path folder;

    static Stream<Path> formats() {
        return IntStream.rangeClosed(1, FileHeader.FORMAT).mapToObj(format -> FIXTURES.resolve("format-" + format));
    }

    @ParameterizedTest
    @MethodSource("formats")
    void theDataFolderOpensAndTakesWrites(Path fixture) throws IOException {
        try (Stream<Path> paths = Files.walk(fixture.resolve("folder"))) {
            for (Path path : paths.toList()) {
                Files.copy(path, folder.resolve(fixture.relativize(path)));
            }
        }
        String migrated;
        try (LocalStore store = Stores.open(folder.resolve("folder"))) {
            assertThat(store.heaps()).hasSize(2).contains(OTHER);
            assertThat(Requests.get(store.heap(OTHER.name()), "r")).isEqualTo("[\"logged only\"]");
            assertThat(comparable(fixture, Sampler.describe(store.heap(DEFAULT_HEAP))))
                    .isEqualTo(comparable(fixture, Files.readString(fixture.resolve("folder.txt"))));
            assertWorks(store, DEFAULT_HEAP);
            migrated = Sampler.describe(store.heap(DEFAULT_HEAP));
        }
        assertThat(folder.resolve("folder").toFile().list())
                .containsExactlyInAnyOrder("format-" + FileHeader.FORMAT, "heaps", "lock");
        for (int start = 0; start < 2; start++) {
            try (LocalStore store = Stores.open(folder.resolve("folder"))) {
                assertThat(Sampler.describe(store.heap(DEFAULT_HEAP))).isEqualTo(migrated);
                Stores.checkpoint(store, DEFAULT_HEAP);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("formats")
    void theBackupRestoresAndTakesWrites(Path fixture) throws IOException {
        try (LocalStore store = Stores.open(folder)) {
            Requests.restore(store, "copy", Files.readAllBytes(fixture.resolve("backup")));
            assertThat(Sampler.describeContents(store.heap("copy")))
                    .isEqualTo(Files.readString(fixture.resolve("backup.txt")));
            assertWorks(store, "copy");
        }
    }

    @ParameterizedTest
    @MethodSource("formats")
    void aPowerLossAtAnyMomentOfTheFirstStartLosesNothing(Path fixture) throws IOException {
        SimulatedDisk disk = copyToSimulatedDisk(fixture.resolve("folder"));
        List<SimulatedDisk> crashes = new CopyOnWriteArrayList<>();
        Random random = new Random(1);
        disk.watch(_ -> crashes.add(disk.afterPowerLoss(SimulatedDisk.Loss.SOME, random)));
        try (LocalStore store = Stores.open(disk)) {
            Stores.checkpoint(store, DEFAULT_HEAP);
        }
        assertThat(crashes).hasSizeGreaterThan(10);
        for (SimulatedDisk crashed : crashes) {
            try (LocalStore store = Stores.open(crashed)) {
                assertThat(comparable(fixture, Sampler.describe(store.heap(DEFAULT_HEAP))))
                        .isEqualTo(comparable(fixture, Files.readString(fixture.resolve("folder.txt"))));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"checkpointed-", "logged-"})
    void storedKeysAndClaimsStillCount(String prefix) throws IOException {
        try (LocalStore store = Stores.open(copyToSimulatedDisk(FIXTURES.resolve("format-2/folder")))) {
            ServedHeap heap = (ServedHeap) store.heap(DEFAULT_HEAP);
            Receipt again = Sampler.keyed(heap, prefix);

            assertThat(again.replayed()).isTrue();
            assertThat(again.details().values()).containsExactly("1.5");
            assertThat(new String(((Receipt.Found) again.details().results().getFirst()).json(), UTF_8))
                    .isEqualTo(Requests.text(heap.read(Read.of(new Target.Root(prefix + "keyed"), Format.GRAPH))));
            assertThat(heap.figures().pendingEvents()).isPositive();
            assertThat(heap.awaitUnclaimed(Duration.ZERO)).isFalse();
        }
    }

    private static SimulatedDisk copyToSimulatedDisk(Path source) throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        try (Stream<Path> paths = Files.walk(source)) {
            for (Path path : paths.toList()) {
                Path copy = Stores.SIMULATED.resolve(source.relativize(path)).normalize();
                if (Files.isDirectory(path)) {
                    disk.createFolder(copy);
                } else {
                    try (DiskFile file = disk.create(copy)) {
                        byte[] bytes = Files.readAllBytes(path);
                        file.write(0, bytes, 0, bytes.length);
                        file.sync();
                    }
                }
                disk.syncFolder(copy.getParent());
            }
        }
        return disk;
    }

    /** The ETags of format 1 were hashes of the answers, and did not survive the upgrade. */
    private static String comparable(Path fixture, String description) {
        return fixture.endsWith("format-1") ? description.replaceAll("(?m)^etag .*\n", "") : description;
    }

    private static void assertWorks(LocalStore store, String name) {
        Sampler.fill(store.heap(name), "new-");
        Requests.delete(store.heap(name), "checkpointed-batch");
        store.heap(name).collect(CycleKind.FULL);
        assertThat(Sampler.describe(store.heap(name)).lines().filter(line -> line.startsWith("finalized ")))
                .anyMatch(line -> line.contains("waiting"));
    }

    /** For a new format: {@code mvn -pl store -am test -Dtest=FixtureTest#write* -Drootset.write-fixture=true}. */
    @Test
    @EnabledIfSystemProperty(named = "rootset.write-fixture", matches = "true")
    void writeTheFixtureOfThisFormat() throws IOException {
        Path fixture = formats().toList().getLast();
        assertThat(fixture).doesNotExist();
        try (LocalStore store = Stores.open(fixture.resolve("folder"))) {
            Sampler.fill(store.heap(DEFAULT_HEAP), "checkpointed-");
            Files.write(fixture.resolve("backup"), Requests.backup(store, DEFAULT_HEAP));
            Files.writeString(fixture.resolve("backup.txt"), Sampler.describeContents(store.heap(DEFAULT_HEAP)));
            Stores.checkpoint(store, DEFAULT_HEAP);
            store.putHeap(OTHER.name(), OTHER.collector(), OTHER.maxBytes());
            Requests.put(store.heap(OTHER.name()), "r", "[\"logged only\"]");
        }
        // A second start, so that the log holds a new epoch too.
        try (LocalStore store = Stores.open(fixture.resolve("folder"))) {
            Sampler.fill(store.heap(DEFAULT_HEAP), "logged-");
            Sampler.fillLarge(store.heap(DEFAULT_HEAP));
            Files.writeString(fixture.resolve("folder.txt"), Sampler.describe(store.heap(DEFAULT_HEAP)));
        }
    }


}
