package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Turns strings into values, holding a long one as chunks of bytes until its length is known. Reusable. */
public final class TextBuilder implements AutoCloseable {
    private static final int PART_CHARS = 8 << 10;

    private final HeapAccess access;
    private final Mutator m;
    private final Scratch scratch;
    private @Nullable Chunks earlier;
    private boolean earlierVerbatim;
    private byte[] last = new byte[48];
    private int lastBytes;
    // The first half of a pair whose second half may start the next part; else 0.
    private char heldSurrogate;

    public TextBuilder(HeapAccess access) {
        this.access = access;
        this.m = access.mutator();
        this.scratch = access.newScratch();
    }

    /** Adds a part of a string, which may split a surrogate pair. A safepoint if the string is long. */
    public void append(char[] chars, int offset, int length) {
        int end = offset + length;
        for (int from = offset; from < end; ) {
            if (heldSurrogate != 0 && Character.isLowSurrogate(chars[from])) {
                encode(new char[] {heldSurrogate, chars[from++]}, 0, 2);
                heldSurrogate = 0;
                continue;
            }
            releaseSurrogate();
            int to = Math.min(end, from + PART_CHARS);
            heldSurrogate = Character.isHighSurrogate(chars[to - 1]) ? chars[to - 1] : 0;
            encode(chars, from, to - from - (heldSurrogate == 0 ? 0 : 1));
            from = to;
        }
    }

    /** Adds a part of a string that the caller knows to be well-formed {@link Wtf8}. A safepoint if it is long. */
    public void append(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, PART_CHARS);
            makeRoom(count);
            System.arraycopy(bytes, offset + done, last, lastBytes, count);
            lastBytes += count;
            done += count;
        }
    }

    /** The value of all that was added since the last call. A safepoint if that is long. */
    public long finish() {
        releaseSurrogate();
        if (earlier == null) {
            int length = lastBytes;
            lastBytes = 0;
            return Text.of(m, last, 0, length);
        }
        Chunks chunks = closeChunk();
        access.reserve(chunks.sizeBytes());
        try (Frame text = m.frame()) {
            text.push(Text.allocate(m, Cell.TEXT, (int) chunks.sizeBytes(), earlierVerbatim));
            int at = 0;
            for (byte[] chunk : chunks) {
                Text.write(m, text.get(0), at, chunk, 0, chunk.length);
                at += chunk.length;
                access.longSafepoint();
            }
            close();
            return text.get(0);
        }
    }

    /** Frees the chunks of a string that was not finished. */
    @Override
    public void close() {
        earlier = null;
        scratch.close();
    }

    private void releaseSurrogate() {
        if (heldSurrogate != 0) {
            encode(new char[] {heldSurrogate}, 0, 1);
            heldSurrogate = 0;
        }
    }

    private void encode(char[] chars, int offset, int length) {
        makeRoom(3 * length);
        lastBytes = Wtf8.encode(chars, offset, length, last, lastBytes);
    }

    private void makeRoom(int bytes) {
        if (lastBytes >= PART_CHARS) {
            closeChunk();
            access.longSafepoint();
        }
        if (last.length < lastBytes + bytes) {
            last = Arrays.copyOf(last, Math.max(2 * last.length, lastBytes + bytes));
        }
    }

    private Chunks closeChunk() {
        if (earlier == null) {
            earlier = new Chunks(scratch);
            earlierVerbatim = true;
        }
        earlierVerbatim = earlierVerbatim && Wtf8.isVerbatim(last, 0, lastBytes);
        if (earlier.append(last, lastBytes)) {
            last = new byte[last.length];
        }
        lastBytes = 0;
        if (earlier.sizeBytes() > Text.MAX_BYTES) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "a string may have at most " + Text.MAX_BYTES + " bytes");
        }
        return earlier;
    }
}
