package dev.rootset.store.file;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.journal.StateMachine;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Writes a backup to a file and streams it from there. No object dies while a checkpoint is open, so a slow client must
 * not be what keeps it open.
 */
public final class BackupSpool {
    /**
     * The most backups at a time. Each takes a thread while it is written, and as much disk as its heap has data until
     * it is read.
     */
    private static final int MAX_AT_ONCE = 8;

    private static final Semaphore PLACES = new Semaphore(MAX_AT_ONCE);

    private BackupSpool() {}

    /**
     * Takes a backup. Its file has no name, so its room comes back when the stream is closed or the process ends.
     *
     * @param folders where to put it; each is tried in turn, since a full disk is when a backup is wanted most
     * @throws StoreException {@link ErrorCode#UNAVAILABLE} if none will take it, or too many backups are under way
     */
    public static InputStream take(Disk disk, List<Path> folders, HeapSettings settings, StateMachine machine) {
        if (!RequestBudget.current().isLimited()) {
            return spoolOnOwnThread(disk, folders, settings, machine);
        }
        if (!PLACES.tryAcquire()) {
            throw new StoreException(
                    ErrorCode.UNAVAILABLE, MAX_AT_ONCE + " backups are under way, which is the most at once");
        }
        try {
            return new FilterInputStream(spoolOnOwnThread(disk, folders, settings, machine)) {
                private final AtomicBoolean closed = new AtomicBoolean();

                @Override
                public void close() throws IOException {
                    if (!closed.getAndSet(true)) {
                        PLACES.release();
                        super.close();
                    }
                }
            };
        } catch (RuntimeException | Error e) {
            PLACES.release();
            throw e;
        }
    }

    private static InputStream spoolOnOwnThread(
            Disk disk, List<Path> folders, HeapSettings settings, StateMachine machine) {
        try {
            // Seconds of work on a request's virtual thread would keep a carrier from all the other requests.
            return CompletableFuture.supplyAsync(
                            () -> spoolToAny(disk, folders, settings, machine),
                            Thread.ofPlatform().daemon().name("rootset-backup-" + settings.name())::start)
                    .join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof StoreException refusal ? refusal : e;
        }
    }

    private static InputStream spoolToAny(Disk disk, List<Path> folders, HeapSettings settings, StateMachine machine) {
        List<String> faults = new ArrayList<>();
        for (Path folder : folders) {
            try {
                return spool(disk, folder, settings, machine);
            } catch (IOException e) {
                faults.add(folder + ": " + Faults.describe(e));
            }
        }
        throw new StoreException(
                ErrorCode.UNAVAILABLE, "cannot write the backup to " + String.join("; nor to ", faults));
    }

    private static InputStream spool(Disk disk, Path folder, HeapSettings settings, StateMachine machine)
            throws IOException {
        Path path = folder.resolve("backup." + UUID.randomUUID() + AtomicFile.TEMPORARY);
        DiskFile file = disk.create(path);
        try {
            disk.delete(path);
            try (StateMachine.Checkpoint checkpoint = machine.backup()) {
                CheckpointFile.write(file::write, settings, checkpoint);
            }
            return file.streamFrom(0);
        } catch (IOException | RuntimeException | Error e) {
            file.close();
            throw e;
        }
    }
}
