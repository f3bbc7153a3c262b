package dev.rootset.store.local;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.store.file.BackupSpool;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.MemoryJournal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps heaps in memory alone. */
final class MemoryStorage implements HeapStorage {
    private static final Logger LOG = LoggerFactory.getLogger(MemoryStorage.class);

    private final LocalStore.Config config;
    private final Disk disk;

    MemoryStorage(LocalStore.Config config, Disk disk) {
        this.config = config;
        this.disk = disk;
        if (DataFolder.holdsHeaps(disk, config.dataDir())) {
            LOG.warn(
                    "Durability is 'none', so the store starts empty and keeps nothing. The heaps in {} are neither"
                            + " loaded nor changed; start with 'fsync' or 'async' to serve them.",
                    config.dataDir().toAbsolutePath().normalize());
        }
    }

    @Override
    public List<String> names() {
        return List.of(Store.DEFAULT_HEAP);
    }

    @Override
    public Slot recover(String name, BooleanSupplier abandoned) {
        try (PendingMemoryHeap pending = new PendingMemoryHeap(config.defaultsFor(name))) {
            return pending.publish();
        }
    }

    @Override
    public PendingHeap beginHeap(HeapSettings settings) {
        return new PendingMemoryHeap(settings);
    }

    @Override
    public void save(HeapSettings settings) {}

    @Override
    public void drop(String name, Runnable close) {
        close.run();
    }

    @Override
    public InputStream backup(OpenHeap open) {
        return BackupSpool.take(
                disk,
                List.of(Path.of(System.getProperty("java.io.tmpdir"))),
                open.settings(),
                open.heap().stateMachine());
    }

    @Override
    public void close() {}

    private final class PendingMemoryHeap implements PendingHeap {
        private final MemoryJournal journal = new MemoryJournal();
        private final GraphHeap heap;
        private boolean published;

        PendingMemoryHeap(HeapSettings settings) {
            heap = new GraphHeap(settings, config.options(), journal);
        }

        @Override
        public void load(CheckpointFile backup) throws IOException {
            heap.stateMachine().restore(0, backup.state(), heap.settings().maxBytes());
            backup.expectEnd();
        }

        @Override
        public OpenHeap publish() {
            journal.start(heap.stateMachine());
            published = true;
            return new OpenHeap(heap, journal);
        }

        @Override
        public void close() {
            if (!published) {
                heap.close();
            }
        }
    }
}
