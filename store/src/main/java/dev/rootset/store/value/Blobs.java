package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.OutputStream;
import java.util.Arrays;

/**
 * The body of a blob: a tree of pieces of {@link Text#PIECE_BYTES}, of which the last may be shorter. So a blob needs
 * no long run of free memory, and its length need not be known beforehand.
 */
public final class Blobs {
    private Blobs() {}

    public static long length(Mutator m, long body) {
        long pieces = Tree.size(m, body);
        return pieces == 0 ? 0 : (pieces - 1) * Text.PIECE_BYTES + Text.length(m, Tree.get(m, body, pieces - 1, 0));
    }

    /** Copies from {@code position} to the end of its piece, at most {@code max} bytes, and returns how many. */
    public static int read(Mutator m, long body, long position, byte[] to, int offset, long max) {
        long piece = Tree.get(m, body, position / Text.PIECE_BYTES, 0);
        int at = (int) (position % Text.PIECE_BYTES);
        int count = (int) Math.min(max, Text.length(m, piece) - at);
        Text.read(m, piece, at, to, offset, count);
        return count;
    }

    /** Whether a value can be one of a body's pieces. */
    public static boolean isPiece(Mutator m, long value, boolean last) {
        int length = Text.is(m, value) ? Text.length(m, value) : 0;
        return last ? length > 0 && length <= Text.PIECE_BYTES : length == Text.PIECE_BYTES;
    }

    /** Whether the bodies in two slots of a frame have the same bytes. A safepoint. */
    public static boolean equal(HeapAccess access, Frame frame, int a, int b) {
        Mutator m = access.mutator();
        long pieces = Tree.size(m, frame.get(a));
        boolean equal = pieces == Tree.size(m, frame.get(b));
        for (long i = 0; equal && i < pieces; i++) {
            equal = Text.equal(m, Tree.get(m, frame.get(a), i, 0), Tree.get(m, frame.get(b), i, 0));
            access.longSafepoint();
        }
        return equal;
    }

    /** Builds a body on top of a frame. Each write is a safepoint. */
    public static final class Builder extends OutputStream {
        private final HeapAccess access;
        private final Mutator m;
        private final Frame frame;
        private final long maxBytes;
        private byte[] piece = new byte[0];
        private int filled;
        private long pieces;

        public Builder(HeapAccess access, Frame frame, long maxBytes) {
            this.access = access;
            this.m = access.mutator();
            this.frame = frame;
            this.maxBytes = maxBytes;
        }

        @Override
        public void write(int unit) {
            write(new byte[] {(byte) unit}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            if (pieces * Text.PIECE_BYTES + filled + length > maxBytes) {
                throw new StoreException(ErrorCode.LIMIT_EXCEEDED, "a blob may have at most " + maxBytes + " bytes");
            }
            if (piece.length < Math.min(Text.PIECE_BYTES, filled + length)) {
                piece = Arrays.copyOf(piece, Math.min(Text.PIECE_BYTES, 2 * filled + length));
            }
            for (int done = 0; done < length; ) {
                int count = Math.min(length - done, Text.PIECE_BYTES - filled);
                System.arraycopy(bytes, offset + done, piece, filled, count);
                done += count;
                filled += count;
                if (filled == Text.PIECE_BYTES) {
                    pushPiece();
                    access.longSafepoint();
                }
            }
        }

        public long finish() {
            if (filled > 0) {
                pushPiece();
            }
            return TreeBuilder.finish(m, frame, 1, pieces);
        }

        private void pushPiece() {
            TreeBuilder.beforeEntry(m, frame, 1, pieces++);
            frame.push(Text.of(m, piece, 0, filled, false));
            filled = 0;
        }
    }
}
