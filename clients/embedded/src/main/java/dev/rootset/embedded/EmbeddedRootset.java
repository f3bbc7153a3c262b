package dev.rootset.embedded;

import dev.rootset.client.Rootset;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.session.Session;
import dev.rootset.store.Store;
import dev.rootset.store.local.Durability;
import dev.rootset.store.local.LocalStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.ObjectMapper;

/**
 * Opens a store in this process, behind the same interface as a server. Closing the client closes the store. The JVM needs
 * {@code --enable-native-access=ALL-UNNAMED}, or {@code =dev.rootset.gc} on the module path.
 */
public final class EmbeddedRootset {
    private EmbeddedRootset() {}

    /**
     * Opens a data folder, as a server would with its default settings, and returns once it is recovered.
     *
     * @throws IOException if the folder cannot be used, another process has it, or a newer version wrote it
     */
    public static Rootset open(Path dataDir) throws IOException {
        return open(LocalStore.Config.of(dataDir), null);
    }

    /**
     * Like {@link #open(Path)}, with the store's own settings.
     *
     * @param mapper how your classes are bound, or null for Jackson's defaults
     * @throws IOException if the folder cannot be used, another process has it, or a newer version wrote it
     */
    public static Rootset open(LocalStore.Config config, @Nullable ObjectMapper mapper) throws IOException {
        LocalStore store = LocalStore.open(config);
        boolean ready = false;
        try {
            store.awaitReady();
            ready = true;
        } catch (InterruptedException e) {
            throw Backoff.interrupted();
        } finally {
            if (!ready) {
                store.close();
            }
        }
        return new Session(new StoreBackend(store, Store.DEFAULT_HEAP), mapper, Session.DEFAULT_TIMEOUT);
    }

    /** A store that writes no files. */
    public static Rootset inMemory() {
        LocalStore.Config usual = LocalStore.Config.of(Path.of("rootset-in-memory"));
        try {
            return open(
                    new LocalStore.Config(
                            usual.dataDir(),
                            Durability.NONE,
                            usual.defaultCollector(),
                            usual.defaultMaxBytes(),
                            usual.memoryBudgetBytes(),
                            usual.options()),
                    null);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
