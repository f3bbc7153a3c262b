package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.put;
import static dev.rootset.store.local.Requests.refused;
import static dev.rootset.store.local.Stores.LIMIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.awaitility.Awaitility.await;

import dev.rootset.gc.HeapListener;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.LogCapture;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.journal.local.LocalJournal;
import dev.rootset.store.settings.HeapRules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LocalStoreTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"FSYNC,false", "FSYNC,true", "ASYNC,true"})
    void everythingAClientCanSeeSurvivesARestart(Durability durability, boolean checkpointed) throws IOException {
        LocalStore.Config config = Stores.config(folder.resolve("not/yet/there"), durability);
        String before;
        try (LocalStore store = Stores.open(config)) {
            assertThat(store.putHeap("other", "stop-the-world", 32L << 20)).isTrue();
            Sampler.fill(store.heap("other"), "a-");
            if (checkpointed) {
                Stores.checkpoint(store, "other");
            }
            Sampler.fill(store.heap("other"), "b-");
            assertThat(store.putHeap("other", null, 48L << 20)).isFalse();
            before = Sampler.describe(store.heap("other"));
        }
        try (LocalStore store = Stores.open(config)) {
            assertThat(store.heaps())
                    .containsExactly(
                            new HeapSettings(DEFAULT_HEAP, "generational", LIMIT),
                            new HeapSettings("other", "stop-the-world", 48L << 20));
            assertThat(Sampler.describe(store.heap("other"))).isEqualTo(before);
        }
    }

    @Test
    void badNamesAndSettingsAreRefusedAndMakeNothing() throws IOException {
        try (LocalStore store = Stores.open(folder)) {
            for (String name : List.of("", "-a", "A", "a/b", "..", "a\n", "a.tmp", "x".repeat(64))) {
                refused(ErrorCode.BAD_NAME, () -> store.putHeap(name, null, null));
                refused(ErrorCode.BAD_NAME, () -> store.heap(name));
                refused(ErrorCode.BAD_NAME, () -> store.dropHeap(name));
            }
            assertThat(refused(ErrorCode.BAD_PARAMETER, () -> store.putHeap("a", "zgc", null)))
                    .contains("zgc", "generational");
            for (long maxBytes : new long[] {-1, 0, (1 << 20) - 1, Long.MAX_VALUE}) {
                refused(ErrorCode.BAD_PARAMETER, () -> store.putHeap("a", null, maxBytes));
            }
            refused(ErrorCode.OTHER_COLLECTOR, () -> store.putHeap(DEFAULT_HEAP, "stop-the-world", 1L << 20));
            refused(ErrorCode.DEFAULT_HEAP, () -> store.dropHeap(DEFAULT_HEAP));
            refused(ErrorCode.NO_SUCH_HEAP, () -> store.dropHeap("a"));
            refused(ErrorCode.NO_SUCH_HEAP, () -> store.backup("a"));
            assertThat(store.heaps()).containsExactly(new HeapSettings(DEFAULT_HEAP, "generational", LIMIT));
            assertThat(folder.resolve("heaps").toFile().list()).containsExactly(DEFAULT_HEAP);
        }
    }

    @Test
    void theSmallestAndTheLargestLimitWork() throws IOException {
        try (LocalStore store = Stores.open(folder)) {
            store.putHeap("small", null, 1L << 20);
            store.putHeap("large", null, HeapRules.MAX_MAX_BYTES);
            for (String heap : List.of("small", "large")) {
                put(store.heap(heap), "a", "[1]");
                assertThat(get(store.heap(heap), "a")).isEqualTo("[1]");
            }
        }
    }

    @Test
    void aLimitThatTheEngineCannotReachIsRefusedAndNotSaved() throws IOException {
        long reached = HeapRules.MAX_MAX_BYTES;
        try (LocalStore store = Stores.open(folder)) {
            store.putHeap(DEFAULT_HEAP, null, reached);
        } catch (StoreException e) {
            // As on any machine with less memory than that.
            assertThat(e.code()).isEqualTo(ErrorCode.HEAP_FULL);
            reached = LIMIT;
        }
        try (LocalStore store = Stores.open(folder)) {
            assertThat(store.heap(DEFAULT_HEAP).settings().maxBytes()).isEqualTo(reached);
        }
    }

    @Test
    void aDroppedHeapLeavesNoFilesAndItsNameStartsAfresh() throws IOException {
        try (LocalStore store = Stores.open(folder)) {
            store.putHeap("a", null, null);
            var dropped = store.heap("a");
            String id = put(dropped, "r", "[1]").id();
            store.dropHeap("a");

            assertThat(folder.resolve("heaps").toFile().list()).containsExactly(DEFAULT_HEAP);
            refused(ErrorCode.UNAVAILABLE, () -> put(dropped, "r", "[2]"));
            assertThat(store.putHeap("a", null, null)).isTrue();
            refused(ErrorCode.NO_SUCH_ROOT, () -> get(store.heap("a"), "r"));
            assertThat(put(store.heap("a"), "r", "[1]").id()).isNotEqualTo(id);
        }
    }

    @Test
    void theDefaultHeapsLimitIsWhicheverWasChangedLast() throws IOException {
        try (LocalStore store = Stores.open(folder)) {
            put(store.heap(DEFAULT_HEAP), "kept", "[1]");
            store.putHeap(DEFAULT_HEAP, null, 10L << 20);
        }
        assertDefaultHeap("generational", LIMIT, 10L << 20);
        assertDefaultHeap("incremental", LIMIT, 10L << 20);
        assertDefaultHeap("incremental", 20L << 20, 20L << 20);
        assertDefaultHeap("generational", LIMIT, LIMIT);
    }

    private void assertDefaultHeap(String collector, long flagBytes, long expectedBytes) throws IOException {
        try (LocalStore store =
                Stores.open(new LocalStore.Config(folder, Durability.FSYNC, collector, flagBytes, 0, Stores.OPTIONS))) {
            assertThat(store.heaps()).containsExactly(new HeapSettings(DEFAULT_HEAP, collector, expectedBytes));
            assertThat(get(store.heap(DEFAULT_HEAP), "kept")).isEqualTo("[1]");
        }
    }

    @Test
    void limitsMayNotAddUpToMoreThanTheBudget() throws IOException {
        assertThatIllegalArgumentException().isThrownBy(() -> Stores.open(withBudget(LIMIT - 1)));
        try (LocalStore store = Stores.open(withBudget(LIMIT + (10 << 20)))) {
            store.putHeap("a", null, 8L << 20);
            assertThat(refused(ErrorCode.HEAP_FULL, () -> store.putHeap("b", null, 3L << 20)))
                    .contains("'b'", "3145728", "77594624", "75497472");
            refused(ErrorCode.HEAP_FULL, () -> store.putHeap("a", null, 11L << 20));
            refused(ErrorCode.HEAP_FULL, () -> Requests.restore(store, "b", Requests.backup(store, "a")));
            store.putHeap("a", null, 10L << 20);
        }
        try (LogCapture log = new LogCapture(LocalStore.class);
                LocalStore store = Stores.open(withBudget(LIMIT))) {
            assertThat(log.text()).contains("limits add up to 77594624");
            assertThat(store.putHeap("a", null, 9L << 20)).isFalse();
        }
    }

    private LocalStore.Config withBudget(long bytes) {
        return new LocalStore.Config(folder, Durability.FSYNC, "generational", LIMIT, bytes, Stores.OPTIONS);
    }

    @Test
    void aFolderOpensOnceAtATime() throws Exception {
        try (LocalStore store = Stores.open(folder)) {
            assertThatIOException()
                    .isThrownBy(() -> Stores.open(folder.resolve("heaps/..")))
                    .withMessageContainingAll(folder.toString(), "already has it open");
            assertThat(ChildJvm.run(folder.resolve("output"), SecondProcess.class.getName(), folder.toString()))
                    .contains("another process has it open");
            put(store.heap(DEFAULT_HEAP), "a", "1");
        }
        Stores.open(folder).close();
    }

    @Test
    void aNewerFormatIsRefusedByNameAndLeftAlone() throws IOException {
        int newer = FileHeader.FORMAT + 1;
        Files.createFile(folder.resolve("format-" + newer));
        assertThatIOException()
                .isThrownBy(() -> Stores.open(folder))
                .withMessageContainingAll(folder.toString(), "format " + newer, "newer", "format " + FileHeader.FORMAT);
        assertThat(folder.toFile().list()).containsExactly("format-" + newer);
    }

    @Test
    void theFolderOfAClusterNodeIsRefusedAndLeftAlone() throws IOException {
        Files.createDirectory(folder.resolve("cluster"));
        assertThatIOException().isThrownBy(() -> Stores.open(folder)).withMessageContaining("rootset.cluster");
        assertThat(folder.toFile().list()).containsExactly("cluster");
    }

    @Test
    void aFileInPlaceOfTheFolderIsRefusedClearly() throws IOException {
        Path file = Files.createFile(folder.resolve("data"));
        assertThatIOException().isThrownBy(() -> Stores.open(file)).withMessageContaining("in the way at " + file);
    }

    @Test
    void withoutDurabilityTheFolderIsLeftAloneAndTheLogSaysSo() throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        try (LocalStore store = Stores.open(disk)) {
            put(store.heap(DEFAULT_HEAP), "kept", "1");
        }
        disk.watch(op -> {
            throw new AssertionError(op);
        });
        try (LogCapture log = new LogCapture(LocalStore.class);
                LocalStore store = Stores.ready(
                        LocalStore.open(Stores.config(Stores.SIMULATED, Durability.NONE), disk, defaultJournal()))) {
            assertThat(log.text()).contains("'none'", "/data");
            refused(ErrorCode.NO_SUCH_ROOT, () -> get(store.heap(DEFAULT_HEAP), "kept"));
            store.putHeap("a", null, null);
            put(store.heap("a"), "r", "1");
            store.putHeap("a", null, 2L << 20);
            store.dropHeap("a");
        }
    }

    @Test
    void requestsAreRefusedUntilRecoveryEndsAndAfterClosing() throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        Stores.open(disk).close();
        CompletableFuture<Void> release = new CompletableFuture<>();
        disk.watch(op -> {
            if (op == SimulatedDisk.Op.SYNC) {
                release.join();
            }
        });
        LocalStore store = LocalStore.open(Stores.config(Stores.SIMULATED, Durability.FSYNC), disk, defaultJournal());
        assertThat(store.ready()).isFalse();
        assertThat(refused(ErrorCode.UNAVAILABLE, () -> store.heap(DEFAULT_HEAP)))
                .contains("starting");
        refused(ErrorCode.UNAVAILABLE, () -> store.putHeap("a", null, null));

        release.complete(null);
        assertThat(Stores.ready(store).ready()).isTrue();
        store.close();
        assertThat(store.ready()).isFalse();
        refused(ErrorCode.UNAVAILABLE, store::heaps);
        assertThat(disk.openFiles()).isZero();
    }

    @Test
    void aHeapServesWhileALargerOneStillRecovers() throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        try (LocalStore store = Stores.open(disk)) {
            store.putHeap("a-large", null, null);
            put(store.heap("a-large"), "r", "[\"" + "x".repeat(100_000) + "\"]");
            put(store.heap(DEFAULT_HEAP), "r", "[1]");
        }
        CompletableFuture<Void> release = new CompletableFuture<>();
        HeapOptions options =
                new HeapOptions(Limits.DEFAULTS, engine -> engine, Stores.OPTIONS.clock(), new StoreObserver() {
                    @Override
                    public HeapListener opened(HeapSettings settings, Supplier<StoredHeap.Stats> stats) {
                        if (settings.name().equals("a-large")) {
                            release.join();
                        }
                        return new HeapListener() {};
                    }
                });
        LocalStore.Config config =
                new LocalStore.Config(Stores.SIMULATED, Durability.FSYNC, "generational", Stores.LIMIT, 0, options);
        try (LocalStore store = LocalStore.open(config, disk, defaultJournal())) {
            try {
                await().ignoreException(StoreException.class)
                        .untilAsserted(() -> put(store.heap(DEFAULT_HEAP), "s", "[2]"));
                assertThat(get(store.heap(DEFAULT_HEAP), "r")).isEqualTo("[1]");
                assertThat(refused(ErrorCode.UNAVAILABLE, () -> store.heap("a-large")))
                        .contains("starting");
                assertThat(store.ready()).isFalse();
            } finally {
                release.complete(null);
            }
            assertThat(get(Stores.ready(store).heap("a-large"), "r")).hasSize(100_004);
        }
    }

    @Test
    void anInterruptedCallerBreaksNothing() throws IOException {
        try (LocalStore store = Stores.open(folder)) {
            Thread.currentThread().interrupt();
            try {
                store.putHeap("a", null, null);
                put(store.heap("a"), "r", "[1]");
                Requests.restore(store, "b", Requests.backup(store, "a"));
                store.dropHeap("a");
            } finally {
                assertThat(Thread.interrupted()).isTrue();
            }
            put(store.heap("b"), "s", "[2]");
            assertThat(get(store.heap("b"), "r")).isEqualTo("[1]");
        }
    }

    private static LocalJournal.Options defaultJournal() {
        return LocalJournal.Options.of(true, Stores.OPTIONS.observer());
    }

    static final class SecondProcess {
        private SecondProcess() {}

        static void main(String[] arguments) {
            try {
                Stores.open(Path.of(arguments[0])).close();
            } catch (IOException e) {
                System.out.println(e.getMessage());
            }
        }
    }
}
