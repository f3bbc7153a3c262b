package dev.rootset.store.query;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.Arrays;

/** Compares, measures and copies stored strings. A long one is read in pieces, so each method is a safepoint. */
final class Strings {
    private static final int PIECE_BYTES = Text.PIECE_BYTES;

    private final Transaction txn;
    private final Mutator m;
    private final Work work;
    private final Frame stack;
    private byte[] buffer = {};

    Strings(Evaluation evaluation) {
        this.txn = evaluation.txn;
        this.m = evaluation.m;
        this.work = evaluation.work;
        this.stack = evaluation.stack;
    }

    boolean equal(long a, long b) {
        // Equal strings have the same form, so an immediate equals only the same word.
        return a == b || (Word.isAddress(a | b) && Text.length(m, a) == Text.length(m, b) && compare(a, b) == 0);
    }

    /** Orders by code points, which is the order of the stored bytes. */
    int compare(long a, long b) {
        int common = Math.min(Text.length(m, a), Text.length(m, b));
        if (common <= PIECE_BYTES) {
            work.text(common);
            return Text.compare(m, a, b);
        }
        int first = stack.push(a);
        int second = stack.push(b);
        int byLength = Integer.compare(Text.length(m, a), Text.length(m, b));
        byte[] pieces = buffer(2 * PIECE_BYTES);
        int order = 0;
        for (int at = 0; order == 0 && at < common; at += PIECE_BYTES) {
            int count = Math.min(PIECE_BYTES, common - at);
            work.text(count);
            Text.read(m, stack.get(first), at, pieces, 0, count);
            Text.read(m, stack.get(second), at, pieces, count, count);
            order = Arrays.compareUnsigned(pieces, 0, count, pieces, count, 2 * count);
            txn.longSafepoint();
        }
        stack.truncate(first);
        return order != 0 ? order : byLength;
    }

    long codePoints(long text) {
        int length = Text.length(m, text);
        work.text(length);
        byte[] piece = buffer(Math.min(length, PIECE_BYTES));
        int slot = stack.push(text);
        long points = 0;
        for (int at = 0; at < length; at += PIECE_BYTES) {
            int count = read(slot, at, length, piece, 0);
            for (int i = 0; i < count; i++) {
                points += (piece[i] & 0xC0) == 0x80 ? 0 : 1;
            }
        }
        stack.truncate(slot);
        return points;
    }

    /** A copy of the bytes on the Java heap, for which the caller has charged. */
    byte[] copy(long text) {
        int length = Text.length(m, text);
        work.text(length);
        byte[] bytes = new byte[length];
        int slot = stack.push(text);
        for (int at = 0; at < length; ) {
            at += read(slot, at, length, bytes, at);
        }
        stack.truncate(slot);
        return bytes;
    }

    /** Reads one piece of the text in a place of the stack, and returns its length. */
    private int read(int slot, int at, int length, byte[] to, int offset) {
        int count = Math.min(PIECE_BYTES, length - at);
        Text.read(m, stack.get(slot), at, to, offset, count);
        if (count == PIECE_BYTES) {
            txn.longSafepoint();
        }
        return count;
    }

    private byte[] buffer(int leastBytes) {
        if (buffer.length < leastBytes) {
            buffer = new byte[Math.clamp(2L * buffer.length, leastBytes, 2 * PIECE_BYTES)];
        }
        return buffer;
    }
}
