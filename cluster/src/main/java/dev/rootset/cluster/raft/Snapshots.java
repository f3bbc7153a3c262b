package dev.rootset.cluster.raft;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotRetentionPolicy;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.jspecify.annotations.Nullable;

/**
 * A group's checkpoints, as Raft snapshots. One is written while the log goes on being applied, so it holds all records
 * up to the index in its name and perhaps some more, up to the position in its header.
 */
final class Snapshots implements StateMachineStorage {
    private final Disk disk;
    private final ReplicaFolder folder;

    private volatile @Nullable SingleFileSnapshotInfo latest;

    /** True from when Ratis begins to replace the folder with the leader's snapshot until that is being loaded. */
    private volatile boolean replacing;

    /** A counter that changes whenever the checkpoint that is being written would be of no more use. */
    private volatile int generation;

    /** The checkpoint that is written whole, and waits for Ratis to ask for it. Guarded by this. */
    private @Nullable AtomicFile finished;

    /** The folder must have been recovered. */
    Snapshots(ReplicaFolder folder) throws IOException {
        this.disk = folder.disk();
        this.folder = folder;
        latest = scan();
        deleteAllButLatest();
    }

    @Override
    public void init(RaftStorage storage) {}

    @Override
    public @Nullable SingleFileSnapshotInfo getLatestSnapshot() {
        // The log is cut before the new snapshot is loaded, and a vote must not make this replica seem behind.
        if (replacing && disk.isFolder(folder())) {
            try {
                return scan();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return latest;
    }

    boolean replacing() {
        return replacing;
    }

    long latestBytes() {
        SingleFileSnapshotInfo current = latest;
        return current == null ? 0 : current.getFile().getFileSize();
    }

    /**
     * Syncs and checks the leader's snapshot, which has just arrived. Ratis cuts the log next, but has neither synced
     * the file nor checked more than that it is what the leader has.
     *
     * @throws IOException if the snapshot cannot be used; nothing has then changed
     */
    void beginReplacing(Path arrived) throws IOException {
        ReplicaFolder.checkSnapshot(syncArriving(arrived));
        disk.syncFolder(arrived);
        synchronized (this) {
            replacing = true;
            abandonWriting();
        }
    }

    /** Syncs what has arrived of a snapshot in this folder, and returns its path. */
    Path syncArriving(Path arriving) throws IOException {
        SingleFileSnapshotInfo snapshot = folder.newestSnapshot(arriving);
        if (snapshot == null) {
            throw new NoSuchFileException(arriving.toString());
        }
        try (DiskFile file = disk.openForWriting(snapshot.getFile().getPath())) {
            file.sync();
        }
        return snapshot.getFile().getPath();
    }

    synchronized void endReplacing() throws IOException {
        disk.syncFolder(folder.root());
        latest = scan();
        replacing = false;
    }

    synchronized void abandonWriting() {
        generation++;
        finished = null;
    }

    int generation() {
        return generation;
    }

    /**
     * Writes a checkpoint, and returns its size.
     *
     * @param covered an entry that the machine has applied, and in which no record is left unfinished
     * @param since the {@link #generation} in which it was applied
     * @param tellRatis makes Ratis call {@link #publish}, and waits for that
     */
    long write(TermIndex covered, int since, HeapSettings settings, StateMachine machine, Callable<?> tellRatis)
            throws Exception {
        String name = SimpleStateMachineStorage.getSnapshotFileName(covered.getTerm(), covered.getIndex());
        try (AtomicFile file = new AtomicFile(disk, folder(), name)) {
            long bytes;
            try (StateMachine.Checkpoint checkpoint = machine.checkpoint()) {
                bytes = CheckpointFile.write(
                        (offset, data, from, length) -> {
                            requireGeneration(since);
                            file.write(offset, data, from, length);
                        },
                        settings,
                        checkpoint);
            }
            offer(file, since);
            try {
                tellRatis.call();
                // Ratis does not ask if no entry was applied since the last one, or may have met a fault.
                publish();
            } finally {
                synchronized (this) {
                    finished = null;
                }
            }
            return bytes;
        }
    }

    /** Makes the checkpoint that was just written the latest, and returns the index up to which the log may be cut. */
    synchronized long publish() throws IOException {
        AtomicFile file = finished;
        if (file == null) {
            return RaftLog.INVALID_LOG_INDEX;
        }
        file.publish();
        finished = null;
        SingleFileSnapshotInfo published = Objects.requireNonNull(scan());
        latest = published;
        deleteAllButLatest();
        return published.getIndex();
    }

    @Override
    public void format() {}

    @Override
    public void cleanupOldSnapshots(SnapshotRetentionPolicy policy) {}

    private synchronized void offer(AtomicFile file, int since) throws IOException {
        requireGeneration(since);
        finished = file;
    }

    private void requireGeneration(int since) throws IOException {
        if (generation != since) {
            throw new IOException("the checkpoint is no longer wanted");
        }
    }

    private Path folder() {
        return folder.snapshots().toAbsolutePath();
    }

    private @Nullable SingleFileSnapshotInfo scan() throws IOException {
        return folder.newestSnapshot(folder());
    }

    private void deleteAllButLatest() throws IOException {
        SingleFileSnapshotInfo keep = latest;
        for (String name : disk.list(folder())) {
            Path path = folder().resolve(name);
            if (keep == null || !path.equals(keep.getFile().getPath())) {
                disk.delete(path);
            }
        }
    }
}
