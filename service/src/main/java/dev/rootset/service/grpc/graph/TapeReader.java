package dev.rootset.service.grpc.graph;

import com.google.protobuf.CodedInputStream;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Reads what a {@link TapeWriter} wrote, which it trusts. */
final class TapeReader {
    private final List<byte[]> chunks;
    private final Runnable step;
    private int index = -1;
    private byte[] chunk = {};
    private int at;

    private byte[] piece = {};
    private boolean more;

    /** A run of bytes within the chunk of this index. */
    private record Slice(int index, int from, int to) {}

    /** {@code step} runs whenever a chunk is fetched, which may copy it from native memory. */
    TapeReader(List<byte[]> chunks, Runnable step) {
        this.chunks = chunks;
        this.step = step;
    }

    Mark mark() {
        return Mark.of(nextByte());
    }

    long integer() {
        return CodedInputStream.decodeZigZag64(varint());
    }

    /** Copies the next piece of a string to the start of {@link #piece}, and returns its length. */
    int nextPiece() {
        int length = pieceLength();
        if (piece.length < length) {
            piece = new byte[Math.min(2 * length, TapeWriter.PIECE_BYTES)];
        }
        for (int done = 0; done < length; ) {
            int count = Math.min(length - done, available());
            System.arraycopy(chunk, at, piece, done, count);
            at += count;
            done += count;
        }
        return length;
    }

    byte[] piece() {
        return piece;
    }

    /** Whether another piece follows the latest. */
    boolean hasMorePieces() {
        return more;
    }

    /** Moves past a string, and returns a list that copies each of its parts from the tape when asked for it. */
    List<byte[]> view() {
        View view = new View(index, chunk);
        do {
            for (int left = pieceLength(); left > 0; ) {
                int count = Math.min(left, available());
                view.slices.add(new Slice(index, at, at + count));
                at += count;
                left -= count;
            }
        } while (more);
        return view;
    }

    private int pieceLength() {
        long header = varint();
        more = (header & 1) != 0;
        return (int) (header >>> 1);
    }

    private long varint() {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            int unit = nextByte();
            value |= (unit & 0x7FL) << shift;
            if (unit >= 0) {
                return value;
            }
        }
    }

    private byte nextByte() {
        available();
        return chunk[at++];
    }

    /** Returns how many bytes the current chunk has left, after moving to one that has some. */
    private int available() {
        while (at == chunk.length) {
            chunk = fetch(++index);
            at = 0;
        }
        return chunk.length - at;
    }

    private byte[] fetch(int chunkIndex) {
        step.run();
        return chunks.get(chunkIndex);
    }

    private final class View extends AbstractList<byte[]> {
        private final List<Slice> slices = new ArrayList<>(1);
        private int fetchedIndex;
        private byte[] fetched;

        View(int fetchedIndex, byte[] fetched) {
            this.fetchedIndex = fetchedIndex;
            this.fetched = fetched;
        }

        @Override
        public byte[] get(int number) {
            Slice slice = slices.get(number);
            if (slice.index() != fetchedIndex) {
                fetched = fetch(slice.index());
                fetchedIndex = slice.index();
            }
            return Arrays.copyOfRange(fetched, slice.from(), slice.to());
        }

        @Override
        public int size() {
            return slices.size();
        }
    }
}
