package dev.rootset.store.local;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.Faults;
import dev.rootset.store.file.SystemDisk;
import dev.rootset.store.file.UnsettledException;
import dev.rootset.store.journal.local.LocalJournal;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.settings.HeapRules;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The heaps of one process, kept in one data folder. */
public final class LocalStore implements Store {
    private static final Logger LOG = LoggerFactory.getLogger(LocalStore.class);

    /** About what reading a backup, and writing its copy, takes on the Java heap. */
    private static final long RESTORE_BUFFER_BYTES = 512 << 10;

    private final Config config;
    private final HeapStorage storage;
    private final Map<String, Slot> slots = new ConcurrentSkipListMap<>();
    private final CompletableFuture<Void> recovery;
    private volatile boolean closed;

    /** Orders changes to the set of heaps and their settings. Requests to a heap never take it. */
    private final ReentrantLock changing = new ReentrantLock();

    /** Heaps whose backups are still arriving: their names and limits are spoken for. Guarded by {@code changing}. */
    private final Map<String, HeapSettings> arriving = new HashMap<>();

    /**
     * How to open a store.
     *
     * @param dataDir the data folder, which is made if it is missing
     * @param durability what an acknowledged write survives
     * @param defaultCollector the collector of the default heap, and of new heaps that name none
     * @param defaultMaxBytes the limit of the default heap, and of new heaps that give none
     * @param memoryBudgetBytes what the limits of all heaps may add up to, or 0 for no bound
     * @param options what all heaps have in common
     */
    public record Config(
            Path dataDir,
            Durability durability,
            String defaultCollector,
            long defaultMaxBytes,
            long memoryBudgetBytes,
            HeapOptions options) {
        /** Full durability, the default collector and a default limit of 1 GiB. */
        public static Config of(Path dataDir) {
            return new Config(dataDir, Durability.FSYNC, "generational", 1L << 30, 0, HeapOptions.DEFAULTS);
        }

        HeapSettings defaultsFor(String heap) {
            return new HeapSettings(heap, defaultCollector, defaultMaxBytes);
        }
    }

    private LocalStore(Config config, HeapStorage storage) {
        this.config = config;
        this.storage = storage;
        recovery = CompletableFuture.runAsync(
                this::recover, Thread.ofPlatform().daemon().name("rootset-recovery")::start);
    }

    /**
     * Locks the data folder and returns at once. Recovery goes on in the background, and each heap serves as soon as its
     * own has ended.
     *
     * @throws IOException if the folder cannot be used, another process has it, or a newer version wrote it
     * @throws IllegalArgumentException if the default heap's settings are wrong or pass the budget
     */
    public static LocalStore open(Config config) throws IOException {
        boolean syncEachWrite = config.durability() == Durability.FSYNC;
        return open(
                config,
                new SystemDisk(),
                LocalJournal.Options.of(syncEachWrite, config.options().observer()));
    }

    static LocalStore open(Config config, Disk disk, LocalJournal.Options journalOptions) throws IOException {
        try {
            HeapRules.check(DEFAULT_HEAP, config.defaultCollector(), config.defaultMaxBytes());
            HeapRules.checkBudget(config.defaultsFor(DEFAULT_HEAP), 0, config.memoryBudgetBytes());
        } catch (StoreException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
        return new LocalStore(
                config,
                config.durability() == Durability.NONE
                        ? new MemoryStorage(config, disk)
                        : FolderStorage.open(config, disk, journalOptions));
    }

    /** Waits until recovery has ended. */
    public void awaitReady() throws InterruptedException {
        try {
            recovery.get();
        } catch (ExecutionException e) {
            throw new IllegalStateException("the store could not start", e.getCause());
        }
    }

    @Override
    public boolean ready() {
        return recovery.isDone() && !recovery.isCompletedExceptionally() && !closed;
    }

    @Override
    public List<HeapSettings> heaps() {
        checkReady();
        return slots.values().stream().map(Slot::settings).toList();
    }

    @Override
    public StoredHeap heap(String name) {
        return slot(name).serving().heap();
    }

    @Override
    public boolean putHeap(String name, @Nullable String collector, @Nullable Long maxBytes) {
        HeapRules.check(name, collector, maxBytes);
        changing.lock();
        try {
            checkReady();
            Slot existing = slots.get(name);
            if (existing != null) {
                change(existing.serving(), collector, maxBytes);
                return false;
            }
            HeapSettings settings = overridden(config.defaultsFor(name), collector, maxBytes);
            checkVacant(settings);
            try (HeapStorage.PendingHeap pending = beginHeap(settings)) {
                slots.put(name, pending.publish());
            }
            return true;
        } catch (IOException e) {
            throw diskFault("save", name, e);
        } finally {
            changing.unlock();
        }
    }

    private HeapStorage.PendingHeap beginHeap(HeapSettings settings) throws IOException {
        try {
            return storage.beginHeap(settings);
        } catch (IllegalStateException noAddresses) {
            throw new StoreException(
                    ErrorCode.HEAP_FULL,
                    "this node has no room for heap '" + settings.name() + "': " + Faults.describe(noAddresses),
                    noAddresses);
        }
    }

    private void change(OpenHeap open, @Nullable String collector, @Nullable Long maxBytes) throws IOException {
        HeapSettings before = open.settings();
        HeapRules.checkSameCollector(before, collector);
        if (maxBytes != null) {
            HeapSettings after = overridden(before, null, maxBytes);
            if (maxBytes > before.maxBytes()) {
                checkBudget(after);
            }
            try {
                open.heap().setMaxBytes(maxBytes);
            } catch (IllegalArgumentException e) {
                throw new StoreException(
                        ErrorCode.HEAP_FULL,
                        "heap '" + after.name() + "' has too few addresses reserved to grow that far: "
                                + e.getMessage(),
                        e);
            }
            try {
                storage.save(after);
            } catch (IOException e) {
                open.heap().setMaxBytes(before.maxBytes());
                throw e;
            }
        }
    }

    @Override
    public void dropHeap(String name) {
        HeapRules.checkDroppable(name);
        changing.lock();
        try {
            checkReady();
            Slot slot = slot(name);
            storage.drop(name, () -> {
                slots.remove(name);
                slot.close();
            });
        } catch (IOException e) {
            throw diskFault("drop", name, e);
        } finally {
            changing.unlock();
        }
    }

    @Override
    public InputStream backup(String name) {
        return storage.backup(slot(name).serving());
    }

    @Override
    public void restore(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup) {
        HeapRules.check(name, collector, maxBytes);
        checkReady();
        if (slots.containsKey(name)) {
            throw HeapRules.heapExists(name);
        }
        try (Scratch buffers = new Scratch(RequestBudget.current())) {
            buffers.chargeHeap(RESTORE_BUFFER_BYTES);
            restoreFrom(name, collector, maxBytes, backup);
        }
    }

    private void restoreFrom(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup) {
        CheckpointFile file;
        try {
            file = new CheckpointFile(whileOpen(backup), "the backup");
        } catch (IOException e) {
            throw badBackup(e);
        }
        HeapSettings own = new HeapSettings(
                name, file.settings().collector(), file.settings().maxBytes());
        HeapSettings settings = overridden(own, collector, maxBytes);
        HeapRules.check(name, settings.collector(), settings.maxBytes());
        try {
            whileReady(() -> {
                checkVacant(settings);
                arriving.put(name, settings);
            });
            receive(settings, file);
        } catch (IOException e) {
            throw diskFault("save", name, e);
        }
    }

    /** Restores a heap from a backup. The upload may be slow, so only the last step holds the lock. */
    private void receive(HeapSettings settings, CheckpointFile backup) throws IOException {
        try (HeapStorage.PendingHeap pending = beginHeap(settings)) {
            try {
                pending.load(backup);
            } catch (IOException e) {
                throw badBackup(e);
            }
            whileReady(() -> slots.put(settings.name(), pending.publish()));
        } finally {
            changing.lock();
            try {
                arriving.remove(settings.name(), settings);
            } finally {
                changing.unlock();
            }
        }
    }

    /** Commits what is in flight, writes checkpoints where they shorten the next start, and unlocks the folder. */
    @Override
    public void close() {
        changing.lock();
        try {
            if (closed) {
                return;
            }
            closed = true;
            recovery.exceptionally(_ -> null).join();
            try (storage) {
                inParallel(slots.values(), slot -> {
                    slot.prepareRestart();
                    slot.close();
                });
            } catch (IOException e) {
                LOG.warn("Cannot unlock the data folder: {}", Faults.describe(e));
            }
        } finally {
            changing.unlock();
        }
    }

    private void recover() {
        inParallel(storage.names(), name -> slots.put(name, storage.recover(name, () -> closed)));
        long limitsBytes = slots.values().stream()
                .mapToLong(slot -> slot.settings().maxBytes())
                .sum();
        if (config.memoryBudgetBytes() > 0 && limitsBytes > config.memoryBudgetBytes()) {
            // Refusing to start would leave no way to lower a limit or drop a heap.
            LOG.warn(
                    "The heaps' limits add up to {} bytes, but there is memory for {}. Lower a limit or drop a heap,"
                            + " or the process may be killed as they fill.",
                    limitsBytes,
                    config.memoryBudgetBytes());
        }
    }

    private static <T> void inParallel(Collection<T> heaps, Consumer<T> action) {
        try (ExecutorService pool = Executors.newFixedThreadPool(
                Runtime.getRuntime().availableProcessors(),
                Thread.ofPlatform().daemon().name("rootset-store-", 0).factory())) {
            CompletableFuture.allOf(heaps.stream()
                            .map(heap -> CompletableFuture.runAsync(() -> action.accept(heap), pool))
                            .toArray(CompletableFuture<?>[]::new))
                    .join();
        }
    }

    Slot slot(String name) {
        Slot slot = slots.get(name);
        if (slot == null || closed) {
            checkReady();
            slot = slots.get(name);
        }
        if (slot == null) {
            HeapRules.checkName(name);
            throw HeapRules.noSuchHeap(name);
        }
        return slot;
    }

    private void checkReady() {
        if (closed) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the store is closed");
        }
        if (!recovery.isDone()) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "the store is starting: it is recovering its heaps");
        }
        if (recovery.isCompletedExceptionally()) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, "the store could not start: " + Faults.describe(recovery.exceptionNow()));
        }
    }

    private void checkVacant(HeapSettings settings) {
        if (slots.containsKey(settings.name())) {
            throw HeapRules.heapExists(settings.name());
        }
        if (arriving.containsKey(settings.name())) {
            throw new StoreException(ErrorCode.HEAP_EXISTS, "heap '" + settings.name() + "' is being restored");
        }
        if (RequestBudget.current().isLimited()) {
            HeapRules.checkRoomForAnother(slots.size() + arriving.size());
        }
        checkBudget(settings);
    }

    private void checkBudget(HeapSettings settings) {
        Map<String, HeapSettings> others = new HashMap<>(arriving);
        slots.forEach((name, slot) -> others.put(name, slot.settings()));
        others.remove(settings.name());
        long othersBytes =
                others.values().stream().mapToLong(HeapSettings::maxBytes).sum();
        HeapRules.checkBudget(settings, othersBytes, config.memoryBudgetBytes());
    }

    private interface Change {
        void run() throws IOException;
    }

    private void whileReady(Change change) throws IOException {
        changing.lock();
        try {
            checkReady();
            change.run();
        } finally {
            changing.unlock();
        }
    }

    private InputStream whileOpen(InputStream upload) {
        return new FilterInputStream(upload) {
            @Override
            public int read(byte[] bytes, int from, int length) throws IOException {
                checkReady();

                return super.read(bytes, from, length);
            }
        };
    }

    private static HeapSettings overridden(HeapSettings base, @Nullable String collector, @Nullable Long maxBytes) {
        return new HeapSettings(
                base.name(),
                Objects.requireNonNullElse(collector, base.collector()),
                Objects.requireNonNullElse(maxBytes, base.maxBytes()));
    }

    private static StoreException badBackup(IOException fault) {
        return new StoreException(ErrorCode.BAD_BACKUP, "cannot restore: " + Faults.describe(fault), fault);
    }

    private static StoreException diskFault(String verb, String heap, IOException fault) {
        return new StoreException(
                fault instanceof UnsettledException ? ErrorCode.OUTCOME_UNKNOWN : ErrorCode.UNAVAILABLE,
                "cannot " + verb + " heap '" + heap + "': " + Faults.describe(fault),
                fault);
    }
}
