package dev.rootset.service.grpc.graph;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.ByteString;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.HexFormat;

/**
 * Cuts the store's own JSON, which it trusts, into tokens as it is written. Jackson's push parser would hold a string
 * of any length whole, as characters; this hands long ones on in parts, as the bytes that protobuf wants.
 */
final class JsonTokens extends OutputStream {
    private static final int HEX_DIGITS = 4;

    private final Listener listener;
    private final int partBytes;
    private State state = State.BETWEEN;
    private byte[] token = new byte[256];
    private int length;
    private int unit;
    private int unitDigits;

    /** Hears each token. */
    interface Listener {
        /** A bracket, a brace, a comma or a colon. */
        void punctuation(char mark);

        /** A number, {@code true}, {@code false} or {@code null}. */
        void word(String word);

        /** A string or a key in WTF-8, or a part of one that ends between code points. */
        void text(ByteString wtf8, boolean more);
    }

    private enum State {
        BETWEEN,
        TEXT,
        ESCAPE,
        HEX
    }

    JsonTokens(Listener listener, int partBytes) {
        this.listener = listener;
        this.partBytes = partBytes;
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        for (int i = 0; i < count; i++) {
            write(bytes[offset + i]);
        }
    }

    @Override
    public void write(int value) {
        byte next = (byte) value;
        switch (state) {
            case BETWEEN -> between(next);
            case TEXT -> text(next);
            case ESCAPE -> escape(next);
            case HEX -> hex(next);
        }
    }

    private void between(byte next) {
        switch (next) {
            case '"' -> state = State.TEXT;
            case ' ', '\n', '\r', '\t' -> {}
            case '[', ']', '{', '}', ',', ':' -> {
                if (length > 0) {
                    listener.word(new String(token, 0, length, US_ASCII));
                    length = 0;
                }
                listener.punctuation((char) next);
            }
            default -> append(next);
        }
    }

    private void text(byte next) {
        if (next == '"') {
            state = State.BETWEEN;
            emitText(false);
        } else if (next == '\\') {
            state = State.ESCAPE;
        } else {
            if (length >= partBytes && !Wtf8.isContinuation(next)) {
                emitText(true);
            }
            append(next);
        }
    }

    private void escape(byte next) {
        if (next == 'u') {
            state = State.HEX;
            unit = 0;
            unitDigits = 0;
            return;
        }
        escaped(
                switch (next) {
                    case 'b' -> '\b';
                    case 'f' -> '\f';
                    case 'n' -> '\n';
                    case 'r' -> '\r';
                    case 't' -> '\t';
                    default -> (char) next;
                });
    }

    private void hex(byte next) {
        unit = unit << 4 | HexFormat.fromHexDigit(next);
        if (++unitDigits == HEX_DIGITS) {
            escaped((char) unit);
        }
    }

    private void escaped(char next) {
        state = State.TEXT;
        int start = length - Wtf8.SURROGATE_BYTES;
        char before = start < 0 ? 0 : Wtf8.surrogate(token[start], token[start + 1], token[start + 2]);
        int codePoint = next;
        if (Character.isSurrogatePair(before, next)) {
            codePoint = Character.toCodePoint(before, next);
            length = start;
        } else if (length >= partBytes) {
            emitText(true);
        }
        makeRoom();
        length = Wtf8.encode(codePoint, token, length);
    }

    private void emitText(boolean more) {
        listener.text(ByteString.copyFrom(token, 0, length), more);
        length = 0;
    }

    private void append(byte next) {
        makeRoom();
        token[length++] = next;
    }

    private void makeRoom() {
        if (length + Wtf8.MOST_BYTES > token.length) {
            token = Arrays.copyOf(token, 2 * token.length);
        }
    }
}
