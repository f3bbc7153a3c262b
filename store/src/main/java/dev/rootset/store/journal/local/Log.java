package dev.rootset.store.journal.local;

import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.FileHeader;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The write end of the write-ahead log: numbers records, and moves from segment to segment. It begins in need of {@link
 * #repair}.
 */
final class Log implements Closeable {
    private static final int REWRITE_BYTES = 256 << 10;

    private final JournalFolder folder;
    private final SegmentEnd recovered;
    private final long checkpointPosition;
    private final LongConsumer syncNanos;
    private @Nullable Segment segment;
    private long nextPosition;
    private long earlierBytes;
    private boolean rewriteFailed;
    /** The folder's files at the last check, unless a checkpoint may have deleted some since. */
    private List<String> files = List.of();

    private BooleanSupplier checkpointing = () -> false;

    /** Whether the next segment may exist. Recovery would then ignore further records in this one. */
    private boolean rolling;

    Log(JournalFolder folder, SegmentEnd recovered, long checkpointPosition, long logBytes, LongConsumer syncNanos) {
        this.folder = folder;
        this.recovered = recovered;
        this.checkpointPosition = checkpointPosition;
        this.syncNanos = syncNanos;
        // Without a sync for each write, a checkpoint can reach the disk ahead of the records that it includes.
        nextPosition = Math.max(recovered.nextPosition(), checkpointPosition + 1);
        rolling = nextPosition > recovered.nextPosition();
        earlierBytes = Math.max(0, logBytes - recovered.offset());
    }

    /** The segment that takes appends, once a repair has opened it. */
    Segment segment() {
        if (segment == null) {
            throw new IllegalStateException("the log of " + folder.path() + " is not open");
        }
        return segment;
    }

    /** Numbers a record that has been committed. */
    long takePosition() {
        return nextPosition++;
    }

    /** The size of the segments that were recovered or written since, deleted or not. */
    long totalBytes() {
        return earlierBytes + segment().committedBytes();
    }

    /** Makes the files agree durably with what is committed, and shows that the disk has room for more. */
    void repair() throws IOException {
        if (segment == null) {
            openRecovered();
        }
        checkFiles();
        segment().cutBack();
        if (rolling) {
            roll();
        }
        segment().flush();
        segment().commit(true);
    }

    /** Refuses if a file that a restart would need has been removed or replaced from outside. */
    void checkFiles() throws IOException {
        if (!segment().hasItsName()) {
            throw removed(folder.segment(segment().firstPosition()));
        }
        // Asked first: a checkpoint that ends in between may delete a file that the list has.
        boolean deleting = checkpointing.getAsBoolean();
        List<String> present = folder.disk().list(folder.path());
        for (String name : files) {
            if (!present.contains(name)) {
                throw removed(folder.path().resolve(name));
            }
        }
        files = deleting
                ? List.of()
                : present.stream().filter(JournalFolder::isNeeded).toList();
    }

    /** Says that a checkpoint is about to begin, which may delete files for as long as {@code untilWhen} is true. */
    void expectDeletions(BooleanSupplier untilWhen) {
        files = List.of();
        checkpointing = untilWhen;
    }

    private static IOException removed(Path file) {
        return new IOException(file + " was removed or replaced while the server ran, so a restart would lose data;"
                + " put the folder back, or take a backup now");
    }

    /** Moves to a new segment, unless this one is empty. */
    void roll() throws IOException {
        Segment old = segment();
        if (old.firstPosition() == nextPosition) {
            return;
        }
        old.finish();
        rolling = true;
        FileHeader header = folder.createSegment(nextPosition);
        DiskFile file = folder.disk().openForWriting(folder.segment(nextPosition));
        segment = new Segment(file, SegmentEnd.ofEmpty(header), syncNanos);
        rolling = false;
        earlierBytes += old.committedBytes();
        old.close();
    }

    @Override
    public void close() throws IOException {
        if (segment != null) {
            segment.close();
        }
    }

    /**
     * Opens the last recovered segment for appends. What recovery read may have come from the page cache alone, if the
     * last process was killed before a sync or saw one fail. So the names are synced, and the bytes that no seal
     * vouches for are written again.
     */
    private void openRecovered() throws IOException {
        long first = recovered.header().position();
        if (rewriteFailed && SegmentEnd.find(folder, first).offset() != recovered.offset()) {
            throw new IOException("the disk has lost records at the end of " + folder.segment(first) + "; restart");
        }
        folder.disk().syncFolder(folder.path());
        folder.deleteTemporaries();
        folder.deleteCoveredBy(checkpointPosition);
        DiskFile file = folder.disk().openForWriting(folder.segment(first));
        try {
            rewrite(file, recovered.provenOffset(), recovered.offset());
        } catch (IOException e) {
            rewriteFailed = true;
            file.close();
            throw e;
        }
        segment = new Segment(file, recovered, syncNanos);
    }

    private static void rewrite(DiskFile file, long start, long end) throws IOException {
        byte[] bytes = new byte[(int) Math.min(REWRITE_BYTES, end - start)];
        for (long offset = start; offset < end; ) {
            int count = file.read(offset, bytes, 0, (int) Math.min(bytes.length, end - offset));
            if (count < 0) {
                throw new EOFException("the log has shrunk to " + offset + " bytes");
            }
            file.write(offset, bytes, 0, count);
            offset += count;
        }
        file.sync();
    }
}
