package dev.rootset.store.journal.local;

import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.Frames;
import dev.rootset.store.file.RecordWriter;
import dev.rootset.store.journal.Entry;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.LongConsumer;

/**
 * The segment that takes appends. After any failure only {@link #cutBack} may follow.
 *
 * <p>Every committed byte that no good sync covers is still in the buffer. So a failed sync, after which the operating
 * system may drop those bytes, loses nothing: they are written again.
 */
final class Segment implements Closeable {
    private static final int MIN_BUFFER_BYTES = 8 << 10;
    private static final int MAX_BUFFER_BYTES = 1 << 20;

    /**
     * Zeros that preallocate the file ahead of the records: a sync that changes no size and takes no block skips the
     * file system's journal.
     */
    private static final byte[] ZEROS = new byte[256 << 10];

    private final DiskFile file;
    private final FileHeader header;
    private final LongConsumer syncNanos;
    private RecordWriter records;
    private byte[] buffer = new byte[MIN_BUFFER_BYTES];

    // File offsets. The buffer holds the bytes from bufferStart to bufferEnd; the file has been given those to flushed.
    private long bufferStart;
    private long bufferEnd;
    private long flushed;
    private long synced;
    private long committed;
    private long allocated;

    /** Whether a record is committed after the last seal. */
    private boolean unsealed;

    /**
     * Opens a segment for appends after {@code end}. The caller makes the bytes before that durable through {@link
     * #cutBack}.
     */
    Segment(DiskFile file, SegmentEnd end, LongConsumer syncNanos) {
        this.file = file;
        this.header = end.header();
        this.syncNanos = syncNanos;
        bufferStart = end.offset();
        bufferEnd = end.offset();
        flushed = end.offset();
        synced = end.offset();
        committed = end.offset();
        allocated = end.offset();
        unsealed = !end.sealed();
        records = new RecordWriter(this::buffer, header, committed);
    }

    long firstPosition() {
        return header.position();
    }

    /** See {@link DiskFile#hasItsName}. */
    boolean hasItsName() throws IOException {
        return file.hasItsName();
    }

    long committedBytes() {
        return committed;
    }

    long uncommittedBytes() {
        return bufferEnd - committed;
    }

    /** Whether anything waits for a sync, if only a seal. */
    boolean dirty() {
        return committed > synced;
    }

    void add(Entry entry) throws IOException {
        entry.writeTo(records);
        records.endRecord();
    }

    /** Hands the added records to the operating system. */
    void flush() throws IOException {
        writeOut();
        if (flushed + Frames.SEAL_BYTES > allocated) {
            file.write(flushed, ZEROS, 0, ZEROS.length);
            allocated = flushed + ZEROS.length;
        }
    }

    /**
     * Marks the flushed records as committed. It syncs them first if {@code durably}, or if unsynced bytes have left
     * the buffer.
     */
    void commit(boolean durably) throws IOException {
        boolean syncing = durably || bufferStart > synced;
        if (syncing) {
            syncFlushed();
        }
        unsealed |= bufferEnd > committed;
        committed = bufferEnd;
        if (syncing && unsealed) {
            seal();
        }
    }

    /** Durably drops all that is not committed, and writes again what no good sync covers. */
    void cutBack() throws IOException {
        bufferStart = Math.min(bufferStart, committed);
        synced = Math.min(synced, committed);
        bufferEnd = committed;
        flushed = bufferStart;
        allocated = committed;
        records = new RecordWriter(this::buffer, header, committed);
        file.truncate(committed);
        writeOut();
        commit(true);
    }

    /** Makes every committed byte durable, the last seal included, and gives back the room taken ahead. */
    void finish() throws IOException {
        while (dirty()) {
            writeOut();
            commit(true);
        }
        allocated = committed;
        file.truncate(committed);
    }

    /** Lets an idle heap hold little memory. */
    void shrinkBuffer() {
        if (bufferStart == bufferEnd && buffer.length > MIN_BUFFER_BYTES) {
            buffer = new byte[MIN_BUFFER_BYTES];
        }
    }

    @Override
    public void close() throws IOException {
        file.close();
    }

    /**
     * Writes a seal. It goes out before any client is answered, so that a killed process leaves no answered record
     * unsealed.
     */
    private void seal() throws IOException {
        records.seal();
        committed = bufferEnd;
        unsealed = false;
        try {
            writeOut();
        } catch (IOException _) {
            // The records are on disk and must commit. The seal stays in the buffer, so the next flush meets the fault.
        }
    }

    private void buffer(long offset, byte[] bytes, int from, int length) throws IOException {
        if (offset + length - bufferStart > MAX_BUFFER_BYTES) {
            writeOut();
            if (dirty()) {
                syncFlushed();
            }
            bufferStart = offset;
        }
        int at = (int) (offset - bufferStart);
        if (at + length > buffer.length) {
            buffer = Arrays.copyOf(buffer, Math.min(MAX_BUFFER_BYTES, 2 * (at + length)));
        }
        System.arraycopy(bytes, from, buffer, at, length);
        bufferEnd = offset + length;
    }

    private void writeOut() throws IOException {
        if (flushed < bufferEnd) {
            file.write(flushed, buffer, (int) (flushed - bufferStart), (int) (bufferEnd - flushed));
            flushed = bufferEnd;
        }
    }

    private void syncFlushed() throws IOException {
        long start = System.nanoTime();
        try {
            file.sync();
        } catch (IOException e) {
            throw new SyncFailedException(e);
        }
        synced = flushed;
        bufferStart = flushed;
        syncNanos.accept(System.nanoTime() - start);
    }

    /** A sync has failed, so the disk may or may not have what it was given. */
    static final class SyncFailedException extends IOException {
        private static final long serialVersionUID = 1;

        SyncFailedException(IOException cause) {
            super("a sync failed: " + cause.getMessage(), cause);
        }
    }
}
