package dev.rootset.store.json;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.util.BitSet;
import java.util.HexFormat;

/**
 * Hides the hex escapes in keys from Jackson, which refuses an escaped lone surrogate there although JSON allows it.
 * The backslash of each becomes a character that decoded text never has before a letter, so every line and column stays
 * where it was, and {@link #restore} can tell the escapes from the rest.
 */
final class KeyEscapes extends Reader {
    private static final char MARK = Character.MIN_HIGH_SURROGATE;
    private static final int HEX_DIGITS = 4;
    private static final int ESCAPE_CHARS = 2 + HEX_DIGITS;

    private final BufferedReader in;
    // Whether each enclosing level is an object.
    private final BitSet objects = new BitSet();
    private int depth;
    private boolean expectsKey;
    private boolean inString;
    private boolean escaped;

    KeyEscapes(Reader in) {
        this.in = new BufferedReader(in);
    }

    /** The key that the parser has read through this reader, as it was meant. */
    static String restore(String key) {
        if (key.indexOf(MARK) < 0) {
            return key;
        }
        StringBuilder restored = new StringBuilder(key.length());
        for (int at = 0; at < key.length(); ) {
            boolean hidden = key.charAt(at) == MARK && key.startsWith("u", at + 1);
            restored.append(hidden ? (char) HexFormat.fromHexDigits(key, at + 2, at + ESCAPE_CHARS) : key.charAt(at));
            at += hidden ? ESCAPE_CHARS : 1;
        }
        return restored.toString();
    }

    @Override
    public int read(char[] to, int offset, int length) throws IOException {
        int count = 0;
        for (int next; count < length && (next = in.read()) >= 0; count++) {
            to[offset + count] = inString ? inString((char) next) : betweenStrings((char) next);
        }
        return count == 0 && length > 0 ? -1 : count;
    }

    @Override
    public void close() {}

    private char betweenStrings(char next) {
        switch (next) {
            case '"' -> inString = true;
            case '{', '[' -> {
                expectsKey = next == '{';
                objects.set(++depth, expectsKey);
            }
            case '}', ']' -> depth = Math.max(0, depth - 1);
            case ',' -> expectsKey = objects.get(depth);
            case ':' -> expectsKey = false;
            default -> {}
        }
        return next;
    }

    private char inString(char next) throws IOException {
        if (escaped) {
            escaped = false;
        } else if (next == '"') {
            inString = false;
        } else if (next == '\\') {
            if (expectsKey && hexEscapeFollows()) {
                return MARK;
            }
            escaped = true;
        }
        return next;
    }

    /** A malformed escape is left for the parser to refuse. */
    private boolean hexEscapeFollows() throws IOException {
        in.mark(ESCAPE_CHARS);
        boolean follows = in.read() == 'u';
        for (int i = 0; follows && i < HEX_DIGITS; i++) {
            follows = HexFormat.isHexDigit(in.read());
        }
        in.reset();
        return follows;
    }
}
