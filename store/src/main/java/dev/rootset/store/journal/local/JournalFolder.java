package dev.rootset.store.journal.local;

import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.FileHeader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** A journal's files. A segment is named for its first record's position, and a checkpoint for its last's. */
record JournalFolder(Disk disk, Path path) {
    private static final String SEGMENT = "log-";
    private static final String CHECKPOINT = "checkpoint-";
    private static final Pattern POSITION = Pattern.compile("[0-9]{18}");
    private static final Pattern NEEDED = Pattern.compile("settings|(" + SEGMENT + "|" + CHECKPOINT + ")" + POSITION);

    /** Whether a name is that of a file which recovery reads. */
    static boolean isNeeded(String name) {
        return NEEDED.matcher(name).matches();
    }

    Path segment(long firstPosition) {
        return path.resolve(name(SEGMENT, firstPosition));
    }

    Path checkpoint(long position) {
        return path.resolve(name(CHECKPOINT, position));
    }

    /** The segments that may hold records after {@code position}, in order. */
    List<Long> segmentsAfter(long position) throws IOException {
        List<Long> all = positions(SEGMENT);
        int first = 0;
        while (first + 1 < all.size() && all.get(first + 1) <= position + 1) {
            first++;
        }
        return all.subList(first, all.size());
    }

    List<Long> checkpoints() throws IOException {
        return positions(CHECKPOINT);
    }

    /** Durably makes an empty segment. */
    FileHeader createSegment(long firstPosition) throws IOException {
        FileHeader header = FileHeader.forNewFile(FileHeader.Kind.LOG, firstPosition);
        try (AtomicFile file = new AtomicFile(disk, path, name(SEGMENT, firstPosition))) {
            file.write(0, header.toBytes(), 0, FileHeader.BYTES);
            file.publish();
        }
        return header;
    }

    AtomicFile createCheckpoint(long position) throws IOException {
        return new AtomicFile(disk, path, name(CHECKPOINT, position));
    }

    /** Deletes what the checkpoint at {@code position} makes needless. Its name must be durable. */
    void deleteCoveredBy(long position) throws IOException {
        List<Long> segments = positions(SEGMENT);
        for (int i = 0; i + 1 < segments.size() && segments.get(i + 1) <= position + 1; i++) {
            disk.delete(segment(segments.get(i)));
        }
        for (long older : checkpoints()) {
            if (older < position) {
                disk.delete(checkpoint(older));
            }
        }
    }

    /** Deletes what a crash left half written. */
    void deleteTemporaries() throws IOException {
        for (String name : disk.list(path)) {
            if (name.endsWith(AtomicFile.TEMPORARY)) {
                disk.delete(path.resolve(name));
            }
        }
    }

    private List<Long> positions(String prefix) throws IOException {
        return disk.list(path).stream()
                .filter(name -> name.startsWith(prefix))
                .map(name -> name.substring(prefix.length()))
                .filter(POSITION.asMatchPredicate())
                .map(Long::valueOf)
                .toList();
    }

    private static String name(String prefix, long position) {
        return String.format(Locale.ROOT, "%s%018d", prefix, position);
    }
}
