package dev.rootset.store.json;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Wtf8;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Turns strings into values, holding a long one as pieces of bytes until its length is known. Reusable. */
public final class TextBuilder implements JsonInput.Chars {
    private static final int PART_CHARS = 8 << 10;

    private final Mutator m;
    private final List<byte[]> pieces = new ArrayList<>();
    private byte[] last = new byte[96];
    private int lastBytes;
    private long pieceBytes;

    // The first half of a pair whose second half may start the next part; else 0.
    private char heldSurrogate;

    public TextBuilder(Mutator m) {
        this.m = m;
    }

    @Override
    public void accept(char[] chars, int offset, int length) {
        int end = offset + length;
        for (int from = offset; from < end; ) {
            if (heldSurrogate != 0 && Character.isLowSurrogate(chars[from])) {
                append(new char[] {heldSurrogate, chars[from++]}, 0, 2);
                heldSurrogate = 0;
                continue;
            }
            releaseSurrogate();
            int to = Math.min(end, from + PART_CHARS);
            heldSurrogate = Character.isHighSurrogate(chars[to - 1]) ? chars[to - 1] : 0;
            append(chars, from, to - from - (heldSurrogate == 0 ? 0 : 1));
            from = to;
        }
    }

    /** The value of all that was accepted since the last call. A safepoint if that is long. */
    public long finish() {
        releaseSurrogate();
        if (pieces.isEmpty()) {
            int length = lastBytes;
            lastBytes = 0;
            return Text.of(m, last, 0, length);
        }
        closePiece();
        m.reserve(pieceBytes);
        boolean verbatim = true;
        for (byte[] piece : pieces) {
            verbatim = verbatim && Wtf8.isVerbatim(piece, 0, piece.length);
            m.poll();
        }
        try (Frame text = m.frame()) {
            text.push(Text.allocate(m, Cell.TEXT, (int) pieceBytes, verbatim));
            int at = 0;
            for (byte[] piece : pieces) {
                Text.write(m, text.get(0), at, piece, 0, piece.length);
                at += piece.length;
                m.poll();
            }
            pieces.clear();
            pieceBytes = 0;
            return text.get(0);
        }
    }

    private void releaseSurrogate() {
        if (heldSurrogate != 0) {
            append(new char[] {heldSurrogate}, 0, 1);
            heldSurrogate = 0;
        }
    }

    private void append(char[] chars, int offset, int length) {
        if (lastBytes >= PART_CHARS) {
            closePiece();
            m.poll();
        }
        if (last.length < lastBytes + 3 * length) {
            last = Arrays.copyOf(last, Math.max(2 * last.length, lastBytes + 3 * length));
        }
        lastBytes = Wtf8.encode(chars, offset, length, last, lastBytes);
    }

    private void closePiece() {
        pieces.add(Arrays.copyOf(last, lastBytes));
        pieceBytes += lastBytes;
        lastBytes = 0;
        if (pieceBytes > Text.MAX_BYTES) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "a string may have at most " + Text.MAX_BYTES + " bytes");
        }
    }
}
