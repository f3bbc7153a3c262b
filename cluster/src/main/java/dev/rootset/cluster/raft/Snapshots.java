package dev.rootset.cluster.raft;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.stream.Stream;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.server.storage.RaftStorageDirectory;
import org.apache.ratis.statemachine.SnapshotRetentionPolicy;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.util.FileUtils;
import org.jspecify.annotations.Nullable;

/**
 * A group's checkpoints, as Raft snapshots. One is written while the log goes on being applied, so it holds all records
 * up to the index in its name and perhaps some more, up to the position in its header.
 */
final class Snapshots implements StateMachineStorage {
    private final Disk disk;
    private volatile @Nullable RaftStorageDirectory folders;
    private volatile @Nullable SingleFileSnapshotInfo latest;

    /** From when Ratis begins to replace the folder with the leader's snapshot until that is being loaded. */
    private volatile boolean replacing;

    /** Changes whenever what is being written would be of no more use. */
    private volatile int generation;

    /** Written whole, and waiting for Ratis to ask for it. Guarded by this. */
    private @Nullable AtomicFile finished;

    Snapshots(Disk disk) {
        this.disk = disk;
    }

    @Override
    public void init(RaftStorage storage) throws IOException {
        RaftStorageDirectory directory = storage.getStorageDir();
        folders = directory;
        // Ratis moves the folder aside before it moves the new one in, and may have stopped between the two.
        Path root = directory.getRoot().toPath();
        for (String name : disk.list(root)) {
            if (name.startsWith(RaftStorageDirectory.STATE_MACHINE_DIR_NAME + ".tmp") && !disk.isFolder(folder())) {
                disk.rename(root.resolve(name), folder());
            }
        }
        Files.createDirectories(folder());
        if (directory.getTmpDir().exists()) {
            FileUtils.deleteFully(directory.getTmpDir());
        }
        latest = scan();
        deleteAllButLatest();
        // Ratis syncs no folder that it makes, and a founder that lost this one would forget its votes.
        disk.syncFolder(directory.getCurrentDir().toPath());
        disk.syncFolder(root);
        disk.syncFolder(root.resolve(".."));
    }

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

    /** The leader's snapshot has arrived. Ratis cuts the log next, but has not synced the file. */
    synchronized void beginReplacing() throws IOException {
        replacing = true;
        generation++;
        finished = null;
        try (Stream<Path> arrived =
                Files.walk(Objects.requireNonNull(folders).getTmpDir().toPath())) {
            for (Path path : arrived.toList()) {
                try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
                    channel.force(true);
                }
            }
        }
    }

    synchronized void endReplacing() throws IOException {
        disk.syncFolder(Objects.requireNonNull(folders).getRoot().toPath());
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
        finished = null;
        file.publish();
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
        return Objects.requireNonNull(folders).getStateMachineDir().toPath().toAbsolutePath();
    }

    private @Nullable SingleFileSnapshotInfo scan() throws IOException {
        SingleFileSnapshotInfo newest = null;
        for (String name : disk.list(folder())) {
            Matcher parts = SimpleStateMachineStorage.SNAPSHOT_REGEX.matcher(name);
            if (parts.matches() && (newest == null || Long.parseLong(parts.group(2)) > newest.getIndex())) {
                newest = new SingleFileSnapshotInfo(
                        new FileInfo(folder().resolve(name), null),
                        Long.parseLong(parts.group(1)),
                        Long.parseLong(parts.group(2)));
            }
        }
        return newest;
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
