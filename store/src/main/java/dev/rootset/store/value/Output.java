package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.Scratch;
import java.io.IOException;
import java.util.Arrays;

/**
 * Bytes made from the heap on their way out. The buffer grows between calls of {@link #safepoint}, and drains only
 * there, because draining may wait.
 */
public class Output {
    /** Takes the buffered bytes. If it waits, it parks the mutator. */
    @FunctionalInterface
    public interface Sink {
        void accept(byte[] bytes, int length) throws IOException;
    }

    private static final int SLACK_BYTES = 16 << 10;
    private static final int FIRST_BYTES = 128;

    protected final HeapAccess access;
    protected final Mutator m;
    protected byte[] buffer = new byte[FIRST_BYTES];
    protected int size;
    private final Scratch scratch;
    private final Sink sink;
    private int drainBytes;
    private int largerDrainBytes;
    private long drained;
    private boolean skipped;

    /** The buffer is charged to {@code scratch}, and drains once it holds {@code drainBytes}. */
    public Output(HeapAccess access, Scratch scratch, int drainBytes, Sink sink) {
        this.access = access;
        this.m = access.mutator();
        this.scratch = scratch;
        this.drainBytes = drainBytes;
        this.sink = sink;
    }

    /** Puts off the first draining until there are this many bytes, provided that memory is to spare. */
    public final void tryToHold(int bytes) {
        largerDrainBytes = bytes;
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
        skipped = true;
    }

    public final boolean hasSkipped() {
        return skipped;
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
                safepoint();
            }
        }
    }

    /** A safepoint, which drains the buffer if it is full. */
    public final void safepoint() throws IOException {
        if (size >= drainBytes) {
            access.budget().beforeBlocking();
            if (!holdMore()) {
                drain();
                access.longSafepoint();
            }
        }
        access.safepoint();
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
            int length = Math.max(size + bytes, Math.min(4 * buffer.length, drainBytes + SLACK_BYTES));
            scratch.chargeHeap(length - buffer.length);
            buffer = Arrays.copyOf(buffer, length);
        }
    }

    private boolean holdMore() {
        int larger = Math.min(4 * drainBytes, largerDrainBytes);
        int length = Math.max(buffer.length, larger + SLACK_BYTES);
        if (hasDrained() || larger <= size || !scratch.tryChargeHeap(length - buffer.length)) {
            return false;
        }
        drainBytes = larger;
        buffer = Arrays.copyOf(buffer, length);
        return true;
    }

    private void putPiece(long text, int at, int length) {
        makeRoom(length);
        Text.read(m, text, at, buffer, size, length);
        size += length;
    }
}
