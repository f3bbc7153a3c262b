package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static dev.rootset.store.local.Requests.get;
import static dev.rootset.store.local.Requests.put;
import static dev.rootset.store.local.Requests.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.LogCapture;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.journal.local.LocalJournal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that go from under a running store. */
class RemovedFolderTest {
    @TempDir
    private Path parent;

    private final Set<String> failing = ConcurrentHashMap.newKeySet();

    @ParameterizedTest
    @ValueSource(strings = {"", "heaps/default"})
    void writesAreRefusedWhileReadsAndBackupsGoOnAndResumeWhenTheFolderIsBack(String part) throws IOException {
        Path data = parent.resolve("data");
        try (LogCapture log = new LogCapture(LocalJournal.class);
                LocalStore store = open(data)) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            put(heap, "kept", "[1]");
            Files.move(data.resolve(part), parent.resolve("away"));

            await().until(() -> failing.contains(DEFAULT_HEAP));
            assertThat(refused(ErrorCode.UNAVAILABLE, () -> put(heap, "lost", "2")))
                    .contains("removed");
            assertThat(log.text()).contains("was removed or replaced");
            assertThat(get(heap, "kept")).isEqualTo("[1]");
            try (LocalStore other = Stores.open(new SimulatedDisk())) {
                Requests.restore(other, "saved", Requests.backup(store, DEFAULT_HEAP));
                assertThat(get(other.heap("saved"), "kept")).isEqualTo("[1]");
            }

            Files.move(parent.resolve("away"), data.resolve(part));
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(StoreException.class)
                    .untilAsserted(() -> put(heap, "later", "3"));
        }
        try (LocalStore store = open(data)) {
            assertThat(store.heap(DEFAULT_HEAP).roots("", null, 9).items())
                    .extracting(StoredHeap.Root::name)
                    .containsExactly("kept", "later");
        }
    }

    private LocalStore open(Path data) throws IOException {
        HeapOptions options =
                new HeapOptions(Limits.DEFAULTS, engine -> engine, InstantSource.system(), new StoreObserver() {
                    @Override
                    public void journalFailing(String heap, boolean fails) {
                        if (fails) {
                            failing.add(heap);
                        }
                    }
                });
        return Stores.open(new LocalStore.Config(data, Durability.FSYNC, "generational", Stores.LIMIT, 0, options));
    }
}
