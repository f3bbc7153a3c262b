package dev.rootset.store.json;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import dev.rootset.store.value.Wtf8;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import tools.jackson.core.io.NumberOutput;

/** Spells values as JSON in UTF-8. */
public final class JsonOutput extends Output {
    private static final int MAX_IMMEDIATE_NUMBER_CHARS = 24;
    private static final int SURROGATE_BYTES = 3;
    private static final VarHandle EIGHT_BYTES =
            MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long NULL = firstEight("null");
    private static final long TRUE = firstEight("true");
    private static final long FALSE = firstEight("false");

    private byte[] piece = new byte[16];

    public JsonOutput(Mutator m, int drainBytes, Sink sink) {
        super(m, drainBytes, sink);
    }

    public void ascii(String text) {
        makeRoom(text.length());
        for (int i = 0; i < text.length(); i++) {
            buffer[size++] = (byte) text.charAt(i);
        }
    }

    /** Any value but an object or a weak reference. A safepoint if it is a long string. */
    public void scalar(long value) throws IOException {
        if (Word.isInteger(value)) {
            makeRoom(MAX_IMMEDIATE_NUMBER_CHARS);
            size = NumberOutput.outputLong(Word.integer(value), buffer, size);
        } else if (value == Word.NULL || value == Word.FALSE || value == Word.TRUE) {
            constant(value);
        } else if (Text.is(m, value)) {
            put('"');
            stringContents(value);
            put('"');
        } else {
            makeRoom(Word.isAddress(value) ? Numbers.MAX_CHARS : MAX_IMMEDIATE_NUMBER_CHARS);
            size = Numbers.spell(m, value, buffer, size);
        }
    }

    /** A key and its colon, with one more {@code $} if it {@code gainsDollar}. A safepoint if it is long. */
    public void key(long key, boolean gainsDollar) throws IOException {
        put('"');
        if (gainsDollar) {
            put('$');
        }
        stringContents(key);
        put('"');
        put(':');
    }

    /** A blob's body as a base64 string. A safepoint. */
    public void base64(long body) throws IOException {
        put('"');
        try (Frame held = m.frame()) {
            held.push(body);
            for (long i = 0, pieces = Tree.size(m, body); i < pieces; i++) {
                // A full piece is a multiple of three bytes long, so only the last one is padded.
                byte[] encoded = Base64.getEncoder().encode(Text.bytes(m, Tree.get(m, held.get(0), i, 0)));
                put(encoded, 0, encoded.length);
                checkpoint();
            }
        }
        put('"');
    }

    private void constant(long value) {
        makeRoom(Long.BYTES);
        EIGHT_BYTES.set(buffer, size, value == Word.NULL ? NULL : value == Word.TRUE ? TRUE : FALSE);
        size += value == Word.FALSE ? "false".length() : "null".length();
    }

    private static long firstEight(String ascii) {
        return (long) EIGHT_BYTES.get(Arrays.copyOf(ascii.getBytes(US_ASCII), Long.BYTES), 0);
    }

    private void stringContents(long text) throws IOException {
        if (Text.isVerbatim(m, text)) {
            putBytesOf(text);
            return;
        }
        int length = Text.length(m, text);
        if (length <= Text.PIECE_BYTES) {
            escapePiece(text, 0, length);
            return;
        }
        try (Frame held = m.frame()) {
            held.push(text);
            for (int at = 0; at < length; ) {
                at += escapePiece(held.get(0), at, length - at);
                checkpoint();
            }
        }
    }

    /** Spells about a piece of the {@code left} bytes from {@code start}, and returns how many it took. */
    private int escapePiece(long text, int start, int left) {
        int available = Math.min(left, Text.PIECE_BYTES + SURROGATE_BYTES);
        if (piece.length < available) {
            piece = new byte[Math.max(available, 2 * piece.length)];
        }
        Text.read(m, text, start, piece, 0, available);
        int end = Math.min(left, Text.PIECE_BYTES);
        int copied = 0;
        int at = Wtf8.nextEscape(piece, 0, end);
        for (; at < end; at = Wtf8.nextEscape(piece, at, end)) {
            byte unit = piece[at];
            if (unit < 0 && !Wtf8.isSurrogateAt(piece, at, available)) {
                at++;
                continue;
            }
            put(piece, copied, at - copied);
            escape(unit < 0 ? Wtf8.surrogateAt(piece, at) : (char) unit);
            at += unit < 0 ? SURROGATE_BYTES : 1;
            copied = at;
        }
        put(piece, copied, at - copied);
        return at;
    }

    private void escape(char c) {
        put('\\');
        int known = "\"\\\b\f\n\r\t".indexOf(c);
        if (known >= 0) {
            put("\"\\bfnrt".charAt(known));
        } else {
            put('u');
            ascii(HexFormat.of().toHexDigits(c));
        }
    }
}
