package dev.rootset.store.local;

import dev.rootset.store.HeapOptions;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.Disk;
import dev.rootset.store.journal.local.LocalJournal;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;

/** Opens stores whose clock stands still, and waits until they are ready. */
final class Stores {
    static final Path SIMULATED = Path.of("/data");
    static final long LIMIT = 64L << 20;
    static final HeapOptions OPTIONS = new HeapOptions(
            Limits.DEFAULTS,
            engine -> engine,
            InstantSource.fixed(Instant.parse("2026-01-01T00:00:00Z")),
            new StoreObserver() {});

    private Stores() {}

    static LocalStore.Config config(Path folder, Durability durability) {
        return new LocalStore.Config(folder, durability, "generational", LIMIT, 0, OPTIONS);
    }

    static LocalStore open(Path folder) throws IOException {
        return open(config(folder, Durability.FSYNC));
    }

    static LocalStore open(LocalStore.Config config) throws IOException {
        return ready(LocalStore.open(config));
    }

    static LocalStore open(Disk disk) throws IOException {
        return open(disk, LocalJournal.Options.of(true, OPTIONS.observer()));
    }

    static LocalStore open(Disk disk, LocalJournal.Options journal) throws IOException {
        return ready(LocalStore.open(config(SIMULATED, Durability.FSYNC), disk, journal));
    }

    static LocalStore ready(LocalStore store) {
        try {
            store.awaitReady();
            return store;
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    static void checkpoint(LocalStore store, String heap) {
        if (!((LocalJournal) store.slot(heap).serving().journal()).checkpoint()) {
            throw new AssertionError("the checkpoint of " + heap + " failed");
        }
    }
}
