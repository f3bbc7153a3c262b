package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import java.io.IOException;
import java.util.Arrays;

/**
 * Bytes made from the heap on their way out. The buffer grows between calls of {@link #checkpoint}, and drains only
 * there, because draining may wait and so must be a safepoint.
 */
public class Output {
    /** Takes the buffered bytes. It parks the mutator if it waits. */
    @FunctionalInterface
    public interface Sink {
        void accept(byte[] bytes, int length) throws IOException;
    }

    private static final int SLACK_BYTES = 64 << 10;

    protected final Mutator m;
    protected byte[] buffer = new byte[256];
    protected int size;

    private final Turns turns;
    private final Sink sink;
    private final int drainBytes;
    private long drained;

    public Output(Mutator m, int drainBytes, Sink sink) {
        this.m = m;
        this.turns = new Turns(m);
        this.drainBytes = drainBytes;
        this.sink = sink;
    }

    /** How many bytes there have been. */
    public final long length() {
        return drained + size;
    }

    public final boolean hasDrained() {
        return drained > 0;
    }

    /** Counts bytes that are never made. */
    public final void skip(long bytes) {
        drained += bytes;
    }

    /** The buffer, which holds all {@link #length} bytes unless it {@link #hasDrained}. */
    public final byte[] buffer() {
        return buffer;
    }

    public final void put(int unit) {
        makeRoom(1);
        buffer[size++] = (byte) unit;
    }

    public final void put(byte[] bytes, int offset, int length) {
        makeRoom(length);
        System.arraycopy(bytes, offset, buffer, size, length);
        size += length;
    }

    /** The bytes of a text or number cell as they are. A safepoint if they are many. */
    public final void putBytesOf(long text) throws IOException {
        int length = Text.length(m, text);
        if (length <= Text.PIECE_BYTES) {
            putPiece(text, 0, length);
            return;
        }
        try (Frame held = m.frame()) {
            held.push(text);
            for (int at = 0; at < length; at += Text.PIECE_BYTES) {
                putPiece(held.get(0), at, Math.min(Text.PIECE_BYTES, length - at));
                checkpoint();
            }
        }
    }

    /** A safepoint, which drains the buffer if it is full. */
    public final void checkpoint() throws IOException {
        if (size >= drainBytes) {
            drain();
        }
        turns.poll();
    }

    /** A safepoint. */
    public final void drain() throws IOException {
        int length = size;
        drained += length;
        size = 0;
        sink.accept(buffer, length);
    }

    protected final void makeRoom(int bytes) {
        if (buffer.length - size < bytes) {
            buffer = Arrays.copyOf(
                    buffer, Math.max(size + bytes, Math.min(4 * buffer.length, drainBytes + SLACK_BYTES)));
        }
    }

    private void putPiece(long text, int at, int length) {
        makeRoom(length);
        Text.read(m, text, at, buffer, size, length);
        size += length;
    }
}
