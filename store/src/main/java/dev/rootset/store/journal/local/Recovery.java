package dev.rootset.store.journal.local;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.DamagedFileException;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.Faults;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.RecordReader;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hands a journal's files to a state machine. It only reads, so a damaged folder stays as it was found. */
final class Recovery {
    private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);
    private static final long REPORT_EVERY_NANOS = SECONDS.toNanos(2);

    /** Far more than a part of a large record has. */
    private static final int MAX_REREAD_BYTES = 1 << 20;

    private final String heap;
    private final JournalFolder folder;
    private final StateMachine machine;
    private final BooleanSupplier cancelled;
    private final long startedAt = System.nanoTime();
    private final boolean hasCheckpoint;
    private final long checkpointPosition;
    private final List<Long> segments;
    private final long checkpointBytes;
    private final long segmentBytes;
    // The first position of each segment that has been opened with its header, and where each record in them begins.
    private final NavigableMap<Long, FileHeader> headers = new TreeMap<>();
    private final Scratch scratch = Scratch.unlimited();
    private final LongArray offsets = new LongArray(scratch);

    private long logBytes;
    private long readBytes;
    private long reportedAt = startedAt;

    Recovery(String heap, JournalFolder folder, StateMachine machine, BooleanSupplier cancelled) throws IOException {
        this.heap = heap;
        this.folder = folder;
        this.machine = machine;
        this.cancelled = cancelled;
        List<Long> checkpoints = folder.checkpoints();
        hasCheckpoint = !checkpoints.isEmpty();
        checkpointPosition = hasCheckpoint ? checkpoints.getLast() : 0;
        checkpointBytes = hasCheckpoint ? sizeOf(folder.checkpoint(checkpointPosition)) : 0;
        segments = folder.segmentsAfter(checkpointPosition);
        if (segments.isEmpty() || segments.getFirst() > checkpointPosition + 1) {
            throw new IOException("a file is missing from %s: no checkpoint or log segment holds record %d"
                    .formatted(folder.path(), checkpointPosition + 1));
        }
        long total = 0;
        for (long first : segments) {
            total += sizeOf(folder.segment(first));
        }
        segmentBytes = total;
    }

    long checkpointPosition() {
        return checkpointPosition;
    }

    long checkpointBytes() {
        return checkpointBytes;
    }

    /** How much of the segments held records. */
    long logBytes() {
        return logBytes;
    }

    void loadCheckpoint() throws IOException {
        if (!hasCheckpoint) {
            return;
        }
        Path path = folder.checkpoint(checkpointPosition);
        try (InputStream in = open(path)) {
            CheckpointFile file = new CheckpointFile(in, path.toString());
            if (file.position() != checkpointPosition) {
                throw new DamagedFileException(
                        path.toString(), 0, "it ends with record " + file.position() + ", unlike its name");
            }
            try {
                // The limit may have been lowered since, and a heap must always have room for its own data.
                machine.restore(checkpointPosition, file.state(), Long.MAX_VALUE);
            } catch (IOException | RuntimeException e) {
                throw located(e, path, file.offset());
            }
            file.expectEnd();
        }
    }

    /** Replays every whole record after the checkpoint. */
    SegmentEnd replayLog() throws IOException {
        // Found first, so that the machine never begins a record that is torn.
        SegmentEnd end = SegmentEnd.find(folder, segments.getLast());
        try (scratch) {
            for (int i = 0; i < segments.size(); i++) {
                replay(segments.get(i), i + 1 < segments.size() ? segments.get(i + 1) : end.nextPosition());
            }
        }
        if (end.tornBytes() > 0) {
            LOG.warn(
                    "Heap '{}': cutting a torn tail of {} bytes off {} at offset {}; a crash broke off that write",
                    heap,
                    end.tornBytes(),
                    folder.segment(segments.getLast()),
                    end.offset());
        }
        long replayed = Math.max(0, end.nextPosition() - 1 - checkpointPosition);
        if (hasCheckpoint || replayed > 0) {
            LOG.info(
                    "Heap '{}' recovered in {} ms from {} bytes of checkpoint and {} log records",
                    heap,
                    NANOSECONDS.toMillis(System.nanoTime() - startedAt),
                    checkpointBytes,
                    replayed);
        }
        return end;
    }

    /** See {@link Journal#reread}. */
    byte[] reread(long position) throws IOException {
        long index = position - segments.getFirst();
        Map.Entry<Long, FileHeader> segment = headers.floorEntry(position);
        if (segment == null || index >= offsets.size()) {
            throw new IOException("the log does not have record " + position);
        }
        Path path = folder.segment(segment.getKey());
        long offset = offsets.get(index);
        try (InputStream in = folder.disk().openForReading(path).streamFrom(offset)) {
            RecordReader records = new RecordReader(segment.getValue(), offset, in, path.toString());
            records.expectRecord();
            byte[] record = records.readNBytes(MAX_REREAD_BYTES);
            records.expectEndOfRecord();
            return record;
        }
    }

    private void replay(long firstPosition, long endPosition) throws IOException {
        Path path = folder.segment(firstPosition);
        try (InputStream in = open(path)) {
            RecordReader records = SegmentEnd.openSegment(in, path, firstPosition);
            headers.put(firstPosition, records.header());
            for (long position = firstPosition; position < endPosition; position++) {
                long offset = records.offset();
                offsets.add(offset);
                if (!records.nextRecord()) {
                    throw new DamagedFileException(
                            path.toString(),
                            offset,
                            "it is cut short, or the segment of record " + position + " is missing");
                }
                if (position <= checkpointPosition) {
                    records.skipRecord();
                    continue;
                }
                try {
                    machine.replay(position, records);
                } catch (IOException | RuntimeException e) {
                    throw located(e, path, offset);
                }
                records.expectEndOfRecord();
            }
            logBytes += records.offset();
        }
    }

    private static IOException located(Exception fault, Path path, long offset) {
        return fault instanceof DamagedFileException damage
                ? damage
                : new IOException(
                        "cannot load " + path + " at offset " + offset + ": " + Faults.describe(fault), fault);
    }

    private long sizeOf(Path path) throws IOException {
        try (DiskFile file = folder.disk().openForReading(path)) {
            return file.sizeBytes();
        }
    }

    private InputStream open(Path path) throws IOException {
        return new FilterInputStream(folder.disk().openForReading(path).streamFrom(0)) {
            @Override
            public int read(byte[] bytes, int from, int length) throws IOException {
                int count = super.read(bytes, from, length);
                advance(Math.max(count, 0));
                return count;
            }
        };
    }

    private void advance(int bytes) throws IOException {
        if (cancelled.getAsBoolean()) {
            throw new IOException("the store was closed during recovery");
        }
        readBytes += bytes;
        long now = System.nanoTime();
        if (now - reportedAt >= REPORT_EVERY_NANOS) {
            reportedAt = now;
            long totalBytes = checkpointBytes + segmentBytes;
            LOG.info("Heap '{}' is recovering: {}% of {} MiB", heap, 100 * readBytes / totalBytes, totalBytes >> 20);
        }
    }
}
