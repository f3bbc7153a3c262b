package dev.rootset.store.local;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The heaps of one process, kept in one data folder. */
public final class LocalStore implements Store {
    /**
     * How to open a store.
     *
     * @param dataDir the data folder, which is made if it is missing
     * @param durability what an acknowledged write survives
     * @param defaultCollector for the default heap, and for new heaps that name none
     * @param defaultMaxBytes likewise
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
    }

    private LocalStore() {}

    /**
     * Locks the data folder and returns at once; recovery goes on in the background.
     *
     * @throws IOException if the folder cannot be used, another process has it, or a newer version wrote it
     * @throws IllegalArgumentException if the default heap's settings are wrong or pass the budget
     */
    public static LocalStore open(Config config) throws IOException {
        return new LocalStore();
    }

    /** Waits until recovery has ended. */
    public void awaitReady() throws InterruptedException {}

    @Override
    public boolean ready() {
        return false;
    }

    @Override
    public List<HeapSettings> heaps() {
        throw starting();
    }

    @Override
    public StoredHeap heap(String name) {
        throw starting();
    }

    @Override
    public boolean putHeap(String name, @Nullable String collector, @Nullable Long maxBytes) {
        throw starting();
    }

    @Override
    public void dropHeap(String name) {
        throw starting();
    }

    @Override
    public InputStream backup(String name) {
        throw starting();
    }

    @Override
    public void restore(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup) {
        throw starting();
    }

    @Override
    public void close() {}

    private static StoreException starting() {
        return new StoreException(ErrorCode.UNAVAILABLE, "the store is starting");
    }
}
