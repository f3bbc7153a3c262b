package dev.rootset.store.record;

import dev.rootset.store.value.Text;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** Reads numbers and bytes through a buffer. */
class ByteReader {
    static final int BUFFER_BYTES = 64 << 10;

    /** Holds the bytes that {@link #take} makes available. */
    final byte[] buffer;

    private final InputStream in;
    private int position;
    private int limit;
    private boolean ended;

    ByteReader(InputStream in, byte[] buffer) {
        this.in = in;
        this.buffer = buffer;
    }

    static IOException malformed(String what) {
        return new IOException("the stored data is malformed: " + what);
    }

    static void require(boolean holds, String otherwise) throws IOException {
        if (!holds) {
            throw malformed(otherwise);
        }
    }

    final int unit() throws IOException {
        return buffer[take(1)] & 0xFF;
    }

    /** A number from 0 to {@code max}. */
    final long unsigned(long max) throws IOException {
        long number = varint();
        require(number >= 0 && number <= max, "a number is out of range");
        return number;
    }

    final long signed() throws IOException {
        long number = varint();
        return number >>> 1 ^ -(number & 1);
    }

    /** Takes at most a buffer of bytes, and returns where in the buffer they start. */
    final int take(int count) throws IOException {
        if (limit - position < count) {
            refill();
            if (limit < count) {
                throw new EOFException("the stored data ends too early");
            }
        }
        position += count;
        return position - count;
    }

    /** All that is left, which must be no more than {@code most} bytes. */
    final byte[] rest(int most) throws IOException {
        byte[] unread = ended ? new byte[0] : in.readNBytes(most + 1);
        byte[] rest = Arrays.copyOfRange(buffer, position, limit + unread.length);
        System.arraycopy(unread, 0, rest, limit - position, unread.length);
        require(rest.length <= most, "a record is too long");
        position = limit;
        ended = true;
        return rest;
    }

    final void expectEnd() throws IOException {
        refill();
        require(limit == 0, "it goes on after its end");
    }

    /** Whether the next piece of text might have to wait for the stream. */
    final boolean runsLow() {
        return !ended && limit - position < 2 * Text.PIECE_BYTES;
    }

    final void refill() throws IOException {
        System.arraycopy(buffer, position, buffer, 0, limit - position);
        limit -= position;
        position = 0;
        if (!ended) {
            limit += in.readNBytes(buffer, limit, buffer.length - limit);
            ended = limit < buffer.length;
        }
    }

    private long varint() throws IOException {
        long number = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int unit = unit();
            number |= (unit & 0x7FL) << shift;
            if (unit < 0x80) {
                return number;
            }
        }
        throw malformed("a number is too long");
    }
}
