package dev.rootset.cluster.raft;

import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.DiskFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.regex.Matcher;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.InvalidProtocolBufferException;
import org.apache.ratis.util.FileUtils;
import org.jspecify.annotations.Nullable;

/** The files of one replica, as Ratis lays them out. This finds damage before Ratis does, which would not name it. */
record ReplicaFolder(Disk disk, Path root) {
    private static final String SNAPSHOTS = "sm";
    private static final String ADMISSION = "admission";
    private static final String VOTE = "raft-meta";

    Path log() {
        return root.resolve("current");
    }

    Path snapshots() {
        return root.resolve(SNAPSHOTS);
    }

    /** Where Ratis gathers the snapshots that it receives, each in a folder of its own. */
    Path incoming() {
        return root.resolve("tmp");
    }

    boolean isFormatted() {
        return Files.exists(log().resolve(VOTE));
    }

    /** Fills an empty folder. */
    void format(Admission admission) throws IOException {
        Files.createDirectories(log());
        write(log(), VOTE, "term=" + admission.term() + "\nvotedFor=\n");
        if (!admission.equals(Admission.NOT_NEEDED)) {
            write(root, ADMISSION, "index=" + admission.index() + "\n");
        }
        disk.syncFolder(root);
    }

    void unformat() throws IOException {
        if (isFormatted()) {
            disk.delete(log().resolve(VOTE));
        }
    }

    /** See {@link Admission#index}. */
    long admittedAt() throws IOException {
        Path file = root.resolve(ADMISSION);
        return Files.exists(file) ? readNumber(file, "index") : Admission.NOT_NEEDED.index();
    }

    /**
     * Undoes what a crash left half done, and checks every file.
     *
     * @throws DamagedFileException if something that the replica has stored is gone
     */
    void recover() throws IOException {
        if (!isFormatted()) {
            throw new DamagedFileException(root.toString(), 0, "its file current/" + VOTE + " is missing");
        }
        long term = readNumber(log().resolve(VOTE), "term");
        checkConfiguration();
        settleSnapshots();
        SingleFileSnapshotInfo snapshot = newestSnapshot(snapshots());
        if (snapshot != null) {
            checkSnapshot(snapshot.getFile().getPath());
        }
        TermIndex covered = snapshot == null ? TermIndex.INITIAL_VALUE : snapshot.getTermIndex();
        TermIndex last = settleLog(covered);
        if (last.getIndex() > covered.getIndex() && last.getTerm() > term) {
            throw new DamagedFileException(log().resolve(VOTE).toString(), 0, "its term is older than the log's");
        }
        if (last.getIndex() < admittedAt()) {
            forgetUnfinishedJoin();
        }
    }

    /** Checks the closed segments of a replica that is open. */
    void checkClosedSegments() throws IOException {
        for (Segment segment : Segment.list(disk, log())) {
            DamagedFileException damage =
                    segment.isOpen() ? null : segment.read().damage();
            if (damage != null) {
                throw damage;
            }
        }
    }

    /** The folder that has the snapshot, which Ratis may have moved aside just before a crash; or null. */
    @Nullable
    Path findSnapshots() throws IOException {
        return disk.isFolder(snapshots())
                ? snapshots()
                : movedAside().stream().findAny().orElse(null);
    }

    @Nullable
    SingleFileSnapshotInfo newestSnapshot(Path folder) throws IOException {
        SingleFileSnapshotInfo newest = null;
        for (String name : disk.list(folder)) {
            Matcher parts = SimpleStateMachineStorage.SNAPSHOT_REGEX.matcher(name);
            if (parts.matches() && (newest == null || Long.parseLong(parts.group(2)) > newest.getIndex())) {
                newest = new SingleFileSnapshotInfo(
                        new FileInfo(folder.resolve(name).toAbsolutePath(), null),
                        Long.parseLong(parts.group(1)),
                        Long.parseLong(parts.group(2)));
            }
        }
        return newest;
    }

    static void checkSnapshot(Path path) throws IOException {
        try (InputStream in = Files.newInputStream(path)) {
            CheckpointFile file = new CheckpointFile(in, path.toString());
            file.state().transferTo(OutputStream.nullOutputStream());
            file.expectEnd();
        }
    }

    static void deleteTree(Path path) throws IOException {
        if (Files.exists(path)) {
            FileUtils.deleteFully(path);
        }
    }

    private List<Path> movedAside() throws IOException {
        return disk.list(root).stream()
                .filter(name -> name.startsWith(SNAPSHOTS + ".tmp"))
                .map(root::resolve)
                .toList();
    }

    private void settleSnapshots() throws IOException {
        Path found = findSnapshots();
        if (found == null) {
            disk.createFolder(snapshots());
        } else if (!found.equals(snapshots())) {
            disk.rename(found, snapshots());
        }
        for (Path stale : movedAside()) {
            deleteTree(stale);
        }
        deleteTree(incoming());
    }

    /**
     * Keeps the sound segments that lead on from the snapshot, and returns the last entry. Ratis cuts the log only after
     * a received snapshot has its name, and cannot open the gap that a crash between the two steps leads to.
     */
    private TermIndex settleLog(TermIndex snapshot) throws IOException {
        List<Segment> needless = new ArrayList<>(Segment.list(disk, log()));
        TermIndex last = snapshot;
        Segment oldestKept = null;
        while (!needless.isEmpty()) {
            Segment segment = needless.getLast();
            Segment.Contents contents = segment.read();
            long end =
                    segment.isOpen() ? segment.firstIndex() + contents.entries().size() - 1 : segment.lastIndex();
            boolean follows = oldestKept == null
                    ? end >= snapshot.getIndex()
                    : !segment.isOpen() && end + 1 == oldestKept.firstIndex();
            DamagedFileException damage = contents.damage();
            if (damage != null && (oldestKept == null ? segment.lastIndex() : end) > snapshot.getIndex()) {
                throw damage;
            } else if (damage != null || !follows) {
                break;
            }
            if (contents.tornAt() >= 0) {
                truncate(segment.path(), contents.tornAt());
            }
            if (!contents.entries().isEmpty() && end > last.getIndex()) {
                last = TermIndex.valueOf(contents.entries().getLast());
            }
            oldestKept = needless.removeLast();
        }
        if (oldestKept != null && oldestKept.firstIndex() > snapshot.getIndex() + 1) {
            throw new DamagedFileException(
                    oldestKept.path().toString(), 0, "neither a snapshot nor a segment has the entries before it");
        }
        for (Segment segment : needless) {
            disk.delete(segment.path());
        }
        return last;
    }

    /**
     * Empties a replica that had not finished joining. Its log may end in a configuration that names this member's
     * earlier replica, and Ratis would let it vote. No leader makes a voter of a replica that is so far behind, so
     * nothing is lost by starting again.
     */
    private void forgetUnfinishedJoin() throws IOException {
        for (Segment segment : Segment.list(disk, log()).reversed()) {
            disk.delete(segment.path());
        }
        disk.delete(log().resolve(VOTE + ".conf"));
        deleteTree(snapshots());
        disk.createFolder(snapshots());
    }

    private void checkConfiguration() throws IOException {
        Path file = log().resolve(VOTE + ".conf");
        try {
            if (Files.exists(file)
                    && !LogEntryProto.parseFrom(Files.readAllBytes(file)).hasConfigurationEntry()) {
                throw new DamagedFileException(file.toString(), 0, "it holds no configuration");
            }
        } catch (InvalidProtocolBufferException e) {
            throw new DamagedFileException(file.toString(), 0, "it holds no configuration", e);
        }
    }

    private void truncate(Path path, long length) throws IOException {
        try (DiskFile file = disk.openForWriting(path)) {
            file.truncate(length);
            file.sync();
        }
    }

    private void write(Path folder, String name, String text) throws IOException {
        byte[] bytes = text.getBytes(StandardCharsets.US_ASCII);
        try (AtomicFile file = new AtomicFile(disk, folder, name)) {
            file.write(0, bytes, 0, bytes.length);
            file.publish();
        }
    }

    private static long readNumber(Path file, String key) throws IOException {
        Properties properties = new Properties();
        try (InputStream in = Files.newInputStream(file)) {
            properties.load(in);
            return Long.parseLong(properties.getProperty(key, ""));
        } catch (IllegalArgumentException e) {
            throw new DamagedFileException(file.toString(), 0, "it has no " + key, e);
        }
    }
}
