package dev.rootset.store.journal.local;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Keeps one heap's records and checkpoints in a folder, which the caller has locked. */
public final class LocalJournal implements Journal {
    private final String heap;
    private final JournalFolder folder;
    private final Owner owner;
    private final Options options;
    private final Inbox inbox = new Inbox();
    private volatile @Nullable Committer committer;
    private @Nullable Recovery replaying;

    /**
     * How a journal works.
     *
     * @param syncEachWrite whether a commit waits for the disk
     * @param segmentBytes the size past which the log moves to a new segment
     * @param allowanceBytes how much the folder may hold before a checkpoint is considered
     */
    public record Options(boolean syncEachWrite, long segmentBytes, long allowanceBytes, StoreObserver observer) {
        public static Options of(boolean syncEachWrite, StoreObserver observer) {
            return new Options(syncEachWrite, 64L << 20, 32L << 20, observer);
        }
    }

    /** What a journal asks about its heap, from {@link #start} on. */
    public interface Owner {
        HeapSettings settings();

        /** The memory that its objects take, dead or alive. Cheap. */
        long usedBytes();

        /** Whether recovery should give up, because the store is closing. */
        boolean abandoned();

        /** Whether it is being dropped, which takes its folder away before its journal is closed. */
        default boolean isBeingDropped() {
            return false;
        }
    }

    public LocalJournal(String heap, Disk disk, Path folder, Owner owner, Options options) {
        this.heap = heap;
        this.folder = new JournalFolder(disk, folder);
        this.owner = owner;
        this.options = options;
    }

    /** Puts an empty log into a new folder. */
    public static void createLog(Disk disk, Path folder) throws IOException {
        new JournalFolder(disk, folder).createSegment(1);
    }

    /** About how much recovery has to read from a folder. */
    public static long sizeBytes(Disk disk, Path folder) throws IOException {
        long bytes = 0;
        for (String name : disk.list(folder)) {
            try (DiskFile file = disk.openForReading(folder.resolve(name))) {
                bytes += file.sizeBytes();
            }
        }
        return bytes;
    }

    /** Begins the checkpoint, at position 0, that the log of a new folder starts from. */
    public static AtomicFile createFirstCheckpoint(Disk disk, Path folder) throws IOException {
        return new JournalFolder(disk, folder).createCheckpoint(0);
    }

    /**
     * {@inheritDoc}
     *
     * @throws IOException if a file is damaged or missing; the folder is then unchanged. A disk that takes no writes is
     *     no cause: the machine follows until it does.
     */
    @Override
    public void start(StateMachine machine) throws IOException {
        Recovery recovery = new Recovery(heap, folder, machine, owner::abandoned);
        recovery.loadCheckpoint();
        resume(machine, recovery);
    }

    /** Starts with a machine that already holds the folder's checkpoint. */
    public void startLoaded(StateMachine machine) throws IOException {
        resume(machine, new Recovery(heap, folder, machine, owner::abandoned));
    }

    private void resume(StateMachine machine, Recovery recovery) throws IOException {
        StoreObserver observer = options.observer();
        CheckpointPolicy policy =
                new CheckpointPolicy(options.allowanceBytes(), recovery.checkpointBytes(), owner.usedBytes());
        replaying = recovery;
        SegmentEnd end;
        try {
            end = recovery.replayLog();
        } finally {
            replaying = null;
        }
        Log log = new Log(
                folder,
                end,
                recovery.checkpointPosition(),
                recovery.logBytes(),
                nanos -> observer.journalSynced(heap, nanos));
        Checkpointer checkpointer = new Checkpointer(folder, machine, owner, observer, policy);
        Committer started = new Committer(heap, owner, options, machine, log, checkpointer, inbox);
        started.start();
        committer = started;
    }

    @Override
    public void append(long term, Entry entry) {
        if (!inbox.offer(term, entry)) {
            entry.fail(closed(heap));
        }
    }

    @Override
    public byte[] reread(long position) throws IOException {
        return Objects.requireNonNull(replaying, "only recovery replays").reread(position);
    }

    /** Writes a checkpoint now, and tells whether that worked. */
    public boolean checkpoint() {
        Committer running = committer;
        return running != null && running.checkpoint(false);
    }

    /** Writes a checkpoint if that would make the next start quicker. Call it before closing the heap. */
    public void prepareRestart() {
        Committer running = committer;
        if (running != null) {
            running.checkpoint(true);
        }
    }

    @Override
    public void close() {
        Committer running = committer;
        if (running != null) {
            running.close();
        }
        inbox.close().forEach(appended -> appended.entry().fail(closed(heap)));
    }

    static StoreException closed(String heap) {
        return new StoreException(ErrorCode.UNAVAILABLE, "heap '" + heap + "' is closed");
    }
}
