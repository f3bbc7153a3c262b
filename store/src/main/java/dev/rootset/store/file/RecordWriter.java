package dev.rootset.store.file;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Objects;

/** Cuts records into frames. Flushing and closing it do nothing. After a failure it is of no further use. */
public final class RecordWriter extends OutputStream {
    // An open heap has a writer for as long as it lives, so the frame is large only between two seals.
    private static final int SMALL_FRAME_BYTES = 4 << 10;
    private static final int FULL_FRAME_BYTES = Frames.HEADER_BYTES + Frames.MAX_PAYLOAD_BYTES;

    private final Sink sink;
    private final Frames frames;
    private byte[] frame = new byte[SMALL_FRAME_BYTES];
    private int filled = Frames.HEADER_BYTES;
    private long offset;

    /** Takes a file's bytes in order. */
    @FunctionalInterface
    public interface Sink {
        void write(long offset, byte[] bytes, int from, int length) throws IOException;
    }

    /** A writer that appends at {@code offset} of the file that has this header. */
    public RecordWriter(Sink sink, FileHeader header, long offset) {
        this.sink = sink;
        this.frames = new Frames(header);
        this.offset = offset;
    }

    /** Begins a file with this header. */
    public static RecordWriter begin(Sink sink, FileHeader header) throws IOException {
        sink.write(0, header.toBytes(), 0, FileHeader.BYTES);
        return new RecordWriter(sink, header, FileHeader.BYTES);
    }

    @Override
    public void write(int value) throws IOException {
        makeRoom();
        frame[filled++] = (byte) value;
    }

    @Override
    public void write(byte[] bytes, int from, int length) throws IOException {
        Objects.checkFromIndexSize(from, length, bytes.length);
        for (int done = 0; done < length; ) {
            makeRoom();
            int count = Math.min(length - done, frame.length - filled);
            System.arraycopy(bytes, from + done, frame, filled, count);
            filled += count;
            done += count;
        }
    }

    /** Ends the record. Until then no reader takes it for whole. */
    public void endRecord() throws IOException {
        emit(Frames.LAST);
    }

    /** Writes a seal, between records. */
    public void seal() throws IOException {
        if (frame.length > SMALL_FRAME_BYTES) {
            frame = new byte[SMALL_FRAME_BYTES];
        }
        frames.putSealPayload(frame);
        filled = Frames.SEAL_BYTES;
        emit(Frames.SEAL);
    }

    /** Where the next frame goes. */
    public long offset() {
        return offset;
    }

    private void makeRoom() throws IOException {
        if (filled == FULL_FRAME_BYTES) {
            emit(Frames.PART);
        } else if (filled == frame.length) {
            frame = Arrays.copyOf(frame, Math.min(4 * frame.length, FULL_FRAME_BYTES));
        }
    }

    private void emit(int kind) throws IOException {
        frames.complete(frame, kind, filled - Frames.HEADER_BYTES, offset);
        sink.write(offset, frame, 0, filled);
        offset += filled;
        filled = Frames.HEADER_BYTES;
    }
}
