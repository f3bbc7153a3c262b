package dev.rootset.service.grpc;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** Reads a list of chunks onward from a place. The caller knows their length, and never goes past the end. */
final class ChunkCursor {
    private final List<byte[]> chunks;
    private int index;
    private byte[] chunk;
    private int offset;
    private long passedBytes;

    /** A place in the chunks. Unlike a cursor it keeps no chunk, which may be a copy of one in native memory. */
    record Place(List<byte[]> chunks, int index, int offset) {}

    ChunkCursor(Place start) {
        chunks = start.chunks();
        index = start.index();
        chunk = chunks.isEmpty() ? new byte[0] : chunks.get(index);
        offset = start.offset();
    }

    Place place() {
        return new Place(chunks, index, offset);
    }

    /** How far the cursor has moved from its start. */
    long passedBytes() {
        return passedBytes;
    }

    /** Reads an unsigned varint of protobuf. */
    int varint() {
        int value = 0;
        for (int shift = 0; ; shift += 7) {
            take(1);
            byte unit = chunk[offset - 1];
            value |= (unit & 0x7F) << shift;
            if (unit >= 0) {
                return value;
            }
        }
    }

    void advance(int bytes) {
        for (int left = bytes; left > 0; ) {
            left -= take(left);
        }
    }

    void copyTo(OutputStream out, int bytes) throws IOException {
        for (int left = bytes; left > 0; ) {
            int count = take(left);
            out.write(chunk, offset - count, count);
            left -= count;
        }
    }

    /** Moves past at least one byte and at most {@code mostBytes}, all in one chunk, and returns how many. */
    private int take(int mostBytes) {
        while (offset == chunk.length) {
            chunk = chunks.get(++index);
            offset = 0;
        }
        int count = Math.min(mostBytes, chunk.length - offset);
        offset += count;
        passedBytes += count;
        return count;
    }
}
