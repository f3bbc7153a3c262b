package dev.rootset.service.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The files of one node's replica of one group. They may come and go while they are looked at. */
record ReplicaFolder(Path data, UUID group) {
    private static final Pattern SNAPSHOT = Pattern.compile("snapshot\\.\\d+_(\\d+)");
    private static final Pattern SEGMENT = Pattern.compile("log_(?:inprogress_)?(\\d+)(?:-\\d+)?");

    /** Every replica in a node's data folder. */
    static List<ReplicaFolder> allIn(Path data) {
        return list(data.resolve("cluster/groups"))
                .map(folder -> folder.getFileName().toString())
                .filter(name -> name.matches("[-0-9a-f]{36}"))
                .map(name -> new ReplicaFolder(data, UUID.fromString(name)))
                .toList();
    }

    Path path() {
        return data.resolve("cluster/groups/" + group);
    }

    /** Where the node puts this replica aside if it is damaged. */
    Path pathIfDamaged() {
        return data.resolve("cluster/damaged/" + group);
    }

    Path snapshotFolder() {
        return path().resolve("sm");
    }

    /** The latest snapshot. */
    Optional<Path> snapshot() {
        return matching(snapshotFolder(), SNAPSHOT).reduce((_, later) -> later);
    }

    /** The last entry that the latest snapshot covers, or -1 if there is none. */
    long snapshotIndex() {
        return snapshot().map(file -> indexIn(file, SNAPSHOT)).orElse(-1L);
    }

    /** The size of all snapshots that are being received, or were left half received. */
    long partialSnapshotBytes() {
        return sizeOf(path().resolve("tmp"));
    }

    /** The log's segments, oldest first. */
    List<Path> segments() {
        return matching(path().resolve("current"), SEGMENT).toList();
    }

    List<Path> closedSegments() {
        return segments().stream()
                .filter(file -> !file.getFileName().toString().contains("inprogress"))
                .toList();
    }

    /** The first entry that the log still has, or -1 if it has none. */
    long firstLogIndex() {
        return segments().stream()
                .findFirst()
                .map(file -> indexIn(file, SEGMENT))
                .orElse(-1L);
    }

    /** A value that changes if the oldest closed segment is written anew, as it is when the replica is rebuilt. */
    List<Object> identity() throws IOException {
        Path oldest = closedSegments().getFirst();
        BasicFileAttributes attributes = Files.readAttributes(oldest, BasicFileAttributes.class);
        return List.of(oldest, attributes.fileKey(), attributes.lastModifiedTime());
    }

    boolean logContains(String text) throws IOException {
        for (Path segment : segments().reversed()) {
            try {
                if (Files.readString(segment, ISO_8859_1).contains(text)) {
                    return true;
                }
            } catch (NoSuchFileException closedMeanwhile) {
                // The caller asks again.
            }
        }
        return false;
    }

    /** Flips one bit in place, at this fraction of the file's length. Throws if the file has gone. */
    static void flipBit(Path file, double fraction) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            long offset = (long) (channel.size() * fraction);
            ByteBuffer one = ByteBuffer.allocate(1);
            channel.read(one, offset);
            channel.write(one.put(0, (byte) (one.get(0) ^ 0x10)).rewind(), offset);
        }
    }

    private static Stream<Path> matching(Path folder, Pattern name) {
        return list(folder)
                .filter(file -> name.matcher(file.getFileName().toString()).matches())
                .sorted(Comparator.comparingLong(file -> indexIn(file, name)));
    }

    private static long indexIn(Path file, Pattern name) {
        return Long.parseLong(name.matcher(file.getFileName().toString()).replaceFirst("$1"));
    }

    private static long sizeOf(Path path) {
        return Files.isDirectory(path)
                ? list(path).mapToLong(ReplicaFolder::sizeOf).sum()
                : path.toFile().length();
    }

    private static Stream<Path> list(Path folder) {
        File[] files = folder.toFile().listFiles();
        return files == null ? Stream.empty() : Stream.of(files).map(File::toPath);
    }
}
