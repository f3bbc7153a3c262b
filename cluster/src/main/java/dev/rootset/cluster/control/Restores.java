package dev.rootset.cluster.control;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.HeapChanges;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.catalog.PlacementRules;
import dev.rootset.cluster.routing.HeapReplica;
import dev.rootset.cluster.routing.Placements;
import dev.rootset.cluster.routing.RoutedHeap;
import dev.rootset.cluster.routing.Upload;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.Faults;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.MemoryJournal;
import dev.rootset.store.settings.HeapRules;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes heaps from the backups that reach this node. A backup is tried here first, since a replica cannot refuse what is
 * committed. It then becomes the first record of a new group, which clients see only once that has committed.
 */
public final class Restores {
    private static final Logger LOG = LoggerFactory.getLogger(Restores.class);
    private static final int COPY_BYTES = 64 << 10;
    private static final int SEED_TRIES = 3;

    private final Host host;
    private final Disk disk;
    private final Nodes nodes;
    private final CatalogClient client;
    private final long budgetBytes;
    private final Set<UUID> underWay = ConcurrentHashMap.newKeySet();

    /** @param budgetBytes see {@link PlacementRules#budgetBytes} */
    public Restores(Host host, Disk disk, Nodes nodes, CatalogClient client, long budgetBytes) {
        this.host = host;
        this.disk = disk;
        this.nodes = nodes;
        this.client = client;
        this.budgetBytes = budgetBytes;
    }

    public void restore(String name, @Nullable String collector, @Nullable Long maxBytes, InputStream backup) {
        if (client.current().find(name) != null) {
            throw HeapRules.heapExists(name);
        }
        UUID group = UUID.randomUUID();
        Path path = host.folder().path().resolve("restore." + group + AtomicFile.TEMPORARY);
        underWay.add(group);
        try (DiskFile state = disk.create(path)) {
            disk.delete(path);
            CheckpointFile file = readingBackup(() -> new CheckpointFile(backup, "the backup"));
            HeapSettings settings = new HeapSettings(
                    name,
                    Objects.requireNonNullElse(collector, file.settings().collector()),
                    Objects.requireNonNullElse(maxBytes, file.settings().maxBytes()));
            HeapRules.check(name, settings.collector(), settings.maxBytes());
            HeapRules.checkBudget(settings, 0, budgetBytes);
            HeapReplica.checkCollector(settings.collector());
            spool(file, state);
            rehearse(settings, state);
            publish(group, settings, state);
        } catch (IOException e) {
            throw new StoreException(ErrorCode.UNAVAILABLE, "cannot keep the backup on disk: " + Faults.describe(e), e);
        } finally {
            underWay.remove(group);
        }
    }

    /** Drops what is left of this node's restores that failed, or that a restart cut short. */
    public void dropAbandoned() {
        Catalog catalog = host.folder().catalog();
        if (catalog == null) {
            return;
        }
        for (Placement heap : catalog.heaps()) {
            if (host.name().equals(heap.restoringOn()) && !underWay.contains(heap.group())) {
                try {
                    client.endRestore(heap.group(), heap.name(), false);
                } catch (StoreException e) {
                    LOG.debug("Cannot yet drop the half-restored {}", heap.title(), e);
                }
            }
        }
    }

    private static void spool(CheckpointFile file, DiskFile state) throws IOException {
        byte[] buffer = new byte[COPY_BYTES];
        long offset = 0;
        int count;
        while ((count = readingBackup(() -> file.state().read(buffer))) >= 0) {
            state.write(offset, buffer, 0, count);
            offset += count;
        }
        readingBackup(() -> {
            file.expectEnd();
            return file;
        });
    }

    private void rehearse(HeapSettings settings, DiskFile state) {
        HeapOptions shared = host.options();
        HeapOptions unobserved =
                new HeapOptions(shared.limits(), shared.engine(), shared.clock(), new StoreObserver() {});
        Runnable load = () -> readingBackup(() -> {
            try (GraphHeap trial = new GraphHeap(settings, unobserved, new MemoryJournal())) {
                trial.stateMachine().restore(0, bytesOf(state), settings.maxBytes());
                return settings;
            }
        });
        try {
            // Seconds of work on a request's virtual thread would keep a carrier from all the other requests.
            CompletableFuture.runAsync(load, Thread.ofPlatform().daemon().name("rootset-restore")::start)
                    .join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof StoreException refusal ? refusal : e;
        }
    }

    private void publish(UUID group, HeapSettings settings, DiskFile state) {
        nodes.announce(client.beginRestore(group, settings, host.name()));
        seed(group, settings.name(), state);
        client.endRestore(group, settings.name(), true);
    }

    /**
     * Sends the backup as the group's first record, its <em>seed</em>. A group takes only one, so it is safe to send it
     * again when a leader is lost.
     */
    private void seed(UUID group, String name, DiskFile state) {
        RoutedHeap heap = host.routed(name, new Hidden(host, group));
        for (int tries = 1; ; tries++) {
            try {
                heap.seed(bytesOf(state));
                return;
            } catch (StoreException e) {
                if (e.code() != ErrorCode.UNAVAILABLE && e.code() != ErrorCode.OUTCOME_UNKNOWN) {
                    throw e;
                } else if (tries == SEED_TRIES) {
                    throw new StoreException(
                            ErrorCode.UNAVAILABLE, "cannot replicate the backup: " + e.getMessage(), e);
                }
            }
        }
    }

    /** Finds a heap that clients do not see yet. */
    private record Hidden(Host host, UUID group) implements Placements {
        @Override
        public Placement placement(String name) {
            Placement placement = host.catalog().find(group);
            if (placement == null) {
                throw HeapChanges.displaced(name);
            }
            return placement;
        }

        @Override
        public Placement currentPlacement(String name) {
            return placement(name);
        }
    }

    /** A stream of the file's bytes. Closing it leaves the file open. */
    private static InputStream bytesOf(DiskFile state) {
        return new BufferedInputStream(new Upload(state.streamFrom(0)), COPY_BYTES);
    }

    private interface Step<T> {
        T run() throws IOException;
    }

    private static <T> T readingBackup(Step<T> step) {
        try {
            return step.run();
        } catch (IOException e) {
            throw new StoreException(ErrorCode.BAD_BACKUP, Faults.describe(e), e);
        }
    }
}
