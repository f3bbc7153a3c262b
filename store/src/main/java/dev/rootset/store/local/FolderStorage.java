package dev.rootset.store.local;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.BackupSpool;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.Faults;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.RecordWriter;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.local.LocalJournal;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps each heap in a folder of its own, with a local journal. */
final class FolderStorage implements HeapStorage {
    private static final Logger LOG = LoggerFactory.getLogger(FolderStorage.class);

    private final LocalStore.Config config;
    private final Disk disk;
    private final LocalJournal.Options journalOptions;
    private final DataFolder folder;
    private final List<String> names;

    /** The name of the heap that is being dropped. The store drops one at a time. */
    private volatile @Nullable String dropping;

    private FolderStorage(LocalStore.Config config, Disk disk, LocalJournal.Options journalOptions, DataFolder folder)
            throws IOException {
        this.config = config;
        this.disk = disk;
        this.journalOptions = journalOptions;
        this.folder = folder;
        folder.leftovers().forEach(folder::discard);
        if (!folder.heapNames().contains(Store.DEFAULT_HEAP)) {
            publishFiles(folder.stage(Store.DEFAULT_HEAP), config.defaultsFor(Store.DEFAULT_HEAP));
        }
        Map<String, Long> sizes = new HashMap<>();
        for (String name : folder.heapNames()) {
            sizes.put(name, sizeOf(name));
        }
        names = sizes.keySet().stream()
                .sorted(Comparator.<String, Long>comparing(sizes::get).thenComparing(Comparator.naturalOrder()))
                .toList();
    }

    private long sizeOf(String name) {
        try {
            return LocalJournal.sizeBytes(disk, folder.folderOf(name));
        } catch (IOException e) {
            // Its recovery will meet the same fault, and report it.
            return 0;
        }
    }

    static FolderStorage open(LocalStore.Config config, Disk disk, LocalJournal.Options journalOptions)
            throws IOException {
        Path root = config.dataDir().toAbsolutePath().normalize();
        try {
            DataFolder folder = DataFolder.open(disk, root);
            try {
                return new FolderStorage(config, disk, journalOptions, folder);
            } catch (IOException e) {
                folder.close();
                throw e;
            }
        } catch (IOException e) {
            throw new IOException("cannot use the data folder " + root + ": " + Faults.describe(e), e);
        }
    }

    @Override
    public List<String> names() {
        return names;
    }

    @Override
    public Slot recover(String name, BooleanSupplier abandoned) {
        HeapSettings settings = new HeapSettings(name, "unknown", 0);
        try {
            SettingsFile saved = SettingsFile.read(disk, folder.folderOf(name), name);
            SettingsFile current = name.equals(Store.DEFAULT_HEAP) ? saved.underFlags(config.defaultsFor(name)) : saved;
            settings = current.settings();
            OpenHeap open = new Unstarted(settings, abandoned).recover();
            if (!current.equals(saved)) {
                adopt(saved.settings(), settings);
            }
            return open;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            StoreObserver observer = config.options().observer();
            if (!abandoned.getAsBoolean()) {
                LOG.atError()
                        .setCause(e instanceof IOException ? null : e)
                        .log("Heap '{}' is stopped, and its files are left as they are: {}", name, Faults.describe(e));
                observer.journalFailing(name, true);
            }
            return new Slot.Stopped(settings, Faults.describe(e), observer);
        }
    }

    private void adopt(HeapSettings before, HeapSettings now) {
        LOG.info(
                "The default heap follows its changed settings: {} with {} bytes, after {} with {}",
                now.collector(),
                now.maxBytes(),
                before.collector(),
                before.maxBytes());
        try {
            save(now);
        } catch (IOException e) {
            // The next start works out the same settings again, so a full disk need not stop this one.
            LOG.warn("Cannot save the default heap's settings: {}", Faults.describe(e));
        }
    }

    @Override
    public PendingHeap beginHeap(HeapSettings settings) throws IOException {
        Path staged = folder.stage(settings.name());
        try {
            return new PendingFolderHeap(staged, new Unstarted(settings, () -> false));
        } catch (RuntimeException | Error e) {
            folder.discard(staged);
            throw e;
        }
    }

    @Override
    public void save(HeapSettings settings) throws IOException {
        new SettingsFile(settings, config.defaultMaxBytes()).write(disk, folder.folderOf(settings.name()));
    }

    @Override
    public void drop(String name, Runnable close) throws IOException {
        dropping = name;
        try {
            folder.remove(name, close);
        } finally {
            dropping = null;
        }
    }

    @Override
    public InputStream backup(OpenHeap open) {
        List<Path> folders = List.of(folder.heaps(), Path.of(System.getProperty("java.io.tmpdir")));
        return BackupSpool.take(disk, folders, open.settings(), open.heap().stateMachine());
    }

    @Override
    public void close() throws IOException {
        folder.close();
    }

    private void publishFiles(Path staged, HeapSettings settings) throws IOException {
        try {
            new SettingsFile(settings, config.defaultMaxBytes()).write(disk, staged);
            LocalJournal.createLog(disk, staged);
        } catch (IOException e) {
            // This must not pass for an UnsettledException: whatever became of these files, their folder is not a
            // heap's yet.
            throw new IOException(Faults.describe(e), e);
        }
        folder.publish(staged, settings.name());
    }

    /** A heap and its journal, before the journal has touched the disk. */
    private final class Unstarted implements LocalJournal.Owner {
        private final BooleanSupplier abandoned;
        private final LocalJournal journal;
        private final GraphHeap heap;

        Unstarted(HeapSettings settings, BooleanSupplier abandoned) {
            this.abandoned = abandoned;
            journal = new LocalJournal(settings.name(), disk, folder.folderOf(settings.name()), this, journalOptions);
            heap = new GraphHeap(settings, config.options(), journal);
        }

        OpenHeap recover() throws IOException {
            try {
                journal.start(heap.stateMachine());
                return new OpenHeap(heap, journal);
            } catch (IOException | RuntimeException | Error e) {
                heap.close();
                throw e;
            }
        }

        @Override
        public HeapSettings settings() {
            return heap.settings();
        }

        @Override
        public long usedBytes() {
            return heap.stats().memory().usedBytes();
        }

        @Override
        public boolean abandoned() {
            return abandoned.getAsBoolean();
        }

        @Override
        public boolean isBeingDropped() {
            return settings().name().equals(dropping);
        }
    }

    private final class PendingFolderHeap implements PendingHeap {
        private final Path staged;
        private final Unstarted unstarted;
        private boolean published;

        PendingFolderHeap(Path staged, Unstarted unstarted) {
            this.staged = staged;
            this.unstarted = unstarted;
        }

        /** Loads and saves in one pass, so that a backup too large for its limit is refused before it fills the disk. */
        @Override
        public void load(CheckpointFile backup) throws IOException {
            HeapSettings settings = unstarted.settings();
            try (AtomicFile file = LocalJournal.createFirstCheckpoint(disk, staged)) {
                RecordWriter copy = CheckpointFile.begin(file, settings, FileHeader.FORMAT, 0);
                loadAndCopy(backup, copy);
                copy.endRecord();
                file.publish();
            } catch (UncheckedIOException badBackup) {
                throw badBackup.getCause();
            } catch (IOException e) {
                throw new StoreException(
                        ErrorCode.UNAVAILABLE, "cannot save heap '" + settings.name() + "': " + Faults.describe(e), e);
            }
        }

        /** Throws the backup's faults as {@link UncheckedIOException}, to tell them from the disk's. */
        private void loadAndCopy(CheckpointFile backup, RecordWriter copy) throws IOException {
            CopyingStream state = new CopyingStream(backup.state(), copy);
            try {
                unstarted
                        .heap
                        .stateMachine()
                        .restore(0, state, unstarted.settings().maxBytes());
                backup.expectEnd();
            } catch (IOException e) {
                state.throwIfCopyFailed();
                throw new UncheckedIOException(e);
            }
        }

        @Override
        public OpenHeap publish() throws IOException {
            publishFiles(staged, unstarted.settings());
            try {
                unstarted.journal.startLoaded(unstarted.heap.stateMachine());
            } catch (IOException e) {
                throw folder.disown(unstarted.settings().name(), e);
            }
            published = true;
            return new OpenHeap(unstarted.heap, unstarted.journal);
        }

        @Override
        public void close() {
            if (!published) {
                unstarted.heap.close();
                folder.discard(staged);
            }
        }
    }
}
