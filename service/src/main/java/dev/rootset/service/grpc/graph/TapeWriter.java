package dev.rootset.service.grpc.graph;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.scratch.ChunkWriter;
import dev.rootset.store.value.Wtf8Check;
import java.util.Arrays;
import java.util.function.Supplier;

/** Writes {@linkplain Mark marks} and what follows them. It refuses text that is not WTF-8, so readers need not. */
final class TapeWriter {
    /** The longest piece of a string. Shorter parts are joined, so that tiny messages do not make many pieces. */
    static final int PIECE_BYTES = 8 << 10;

    private static final int MAX_CONTINUATION_BYTES = 3;
    private static final int BUFFER_BYTES = 512;

    private final ChunkWriter out;
    private final Supplier<String> place;
    private final Wtf8Check check = new Wtf8Check();
    private final byte[] buffer = new byte[BUFFER_BYTES];
    private int buffered;

    // The open string: whether it is text, and those of its bytes that are not written yet.
    private boolean isText;
    private byte[] piece = {};
    private int pieceBytes;

    /** {@code place} gives what goes before the cause in a refusal. */
    TapeWriter(ChunkWriter out, Supplier<String> place) {
        this.out = out;
        this.place = place;
    }

    TapeWriter mark(Mark mark) {
        put(mark.code);
        return this;
    }

    TapeWriter integer(long value) {
        mark(Mark.INTEGER).varint(CodedOutputStream.encodeZigZag64(value));
        return this;
    }

    TapeWriter string(Mark mark, ByteString whole) {
        beginString(mark);
        append(whole);
        endString();
        return this;
    }

    void beginString(Mark mark) {
        mark(mark);
        isText = mark == Mark.KEY || mark == Mark.TEXT;
    }

    void append(ByteString part) {
        for (int done = 0; done < part.size(); ) {
            // One byte past a full piece shows whether the piece ends between two characters.
            int count = Math.min(part.size() - done, PIECE_BYTES + 1 - pieceBytes);
            if (piece.length < pieceBytes + count) {
                piece = Arrays.copyOf(piece, Math.min(PIECE_BYTES + 1, 2 * (pieceBytes + count)));
            }
            part.substring(done, done + count).copyTo(piece, pieceBytes);
            pieceBytes += count;
            done += count;
            if (pieceBytes > PIECE_BYTES) {
                int end = PIECE_BYTES;
                while (end > PIECE_BYTES - MAX_CONTINUATION_BYTES && isContinuation(piece[end])) {
                    end--;
                }
                writePiece(end, true);
            }
        }
    }

    void endString() {
        writePiece(pieceBytes, false);
        if (!check.finish()) {
            throw new StoreException(ErrorCode.BAD_ENCODING, place.get() + "wtf8 or key_wtf8 is not valid WTF-8");
        }
    }

    void flush() {
        out.write(buffer, 0, buffered);
        buffered = 0;
    }

    /** Whether a byte of WTF-8 goes on with a character. */
    static boolean isContinuation(byte unit) {
        return (unit & 0xC0) == 0x80;
    }

    private void writePiece(int length, boolean more) {
        if (isText) {
            check.accept(piece, 0, length);
        }
        varint(2L * length + (more ? 1 : 0));
        if (length <= buffer.length - buffered) {
            System.arraycopy(piece, 0, buffer, buffered, length);
            buffered += length;
        } else {
            flush();
            out.write(piece, 0, length);
        }
        pieceBytes -= length;
        System.arraycopy(piece, length, piece, 0, pieceBytes);
    }

    private void varint(long value) {
        long rest = value;
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            put((int) rest | 0x80);
        }
        put((int) rest);
    }

    private void put(int unit) {
        if (buffered == buffer.length) {
            flush();
        }
        buffer[buffered++] = (byte) unit;
    }
}
