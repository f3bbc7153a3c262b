package dev.rootset.store.query;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Quote;
import java.util.HexFormat;

/** Reads the tokens of a query, and makes its error messages. */
final class QueryScanner {
    static final int MAX_CHARS = 8_192;

    /** The greatest integer of I-JSON, which bounds indices and slices. */
    static final long MAX_INTEGER = (1L << 53) - 1;

    private static final int END = -1;

    private final String text;
    private int at;

    QueryScanner(String text) {
        this.text = text;
        if (text.length() > MAX_CHARS && text.codePointCount(0, text.length()) > MAX_CHARS) {
            throw refusal(
                    text.offsetByCodePoints(0, MAX_CHARS), "a query may have at most " + MAX_CHARS + " characters");
        }
    }

    int position() {
        return at;
    }

    void backTo(int position) {
        at = position;
    }

    boolean atEnd() {
        return at == text.length();
    }

    boolean sees(char wanted) {
        return peek() == wanted;
    }

    boolean seesString() {
        return sees('\'') || sees('"');
    }

    boolean seesNumber() {
        return sees('-') || isDigit(peek());
    }

    boolean seesName() {
        int point = peek();
        return (point >= 'a' && point <= 'z')
                || (point >= 'A' && point <= 'Z')
                || point == '_'
                || (point >= 0x80 && !isSurrogate(point));
    }

    /** Passes over a token if it comes next, and returns whether it did. */
    boolean take(String token) {
        boolean found = text.startsWith(token, at);
        at += found ? token.length() : 0;
        return found;
    }

    /** Like {@link #take}, but it also passes over any blanks on either side. */
    boolean takeAmidBlanks(String token) {
        skipBlanks();
        boolean found = take(token);
        skipBlanks();
        return found;
    }

    void skipBlanks() {
        while (sees(' ') || sees('\t') || sees('\n') || sees('\r')) {
            at++;
        }
    }

    /** Reads a member's name, a function's name or a keyword. */
    String name() {
        int start = at;
        while (seesName() || isDigit(peek())) {
            at += Character.charCount(peek());
        }
        return text.substring(start, at);
    }

    /** Reads an index, or a part of a slice. */
    long integer() {
        int start = at;
        boolean negative = take("-");
        int firstDigit = at;
        wholePart();
        long magnitude = 0;
        for (int i = firstDigit; i < at && magnitude <= MAX_INTEGER; i++) {
            magnitude = magnitude * 10 + (text.charAt(i) - '0');
        }
        if (magnitude > MAX_INTEGER) {
            throw refusal(start, "an index must be from -" + MAX_INTEGER + " to " + MAX_INTEGER);
        }
        if (negative && magnitude == 0) {
            throw refusal(start, "an index cannot be -0");
        }
        return negative ? -magnitude : magnitude;
    }

    /** Reads a number, and returns its notation. */
    String number() {
        int start = at;
        take("-");
        wholePart();
        if (take(".")) {
            digits();
        }
        if (take("e") || take("E")) {
            at += sees('+') || sees('-') ? 1 : 0;
            digits();
        }
        if (at - start > Numbers.MAX_CHARS) {
            throw refusal(start, "a number may have at most " + Numbers.MAX_CHARS + " characters");
        }
        return text.substring(start, at);
    }

    /** Reads a string in either kind of quotes. */
    String string() {
        int start = at;
        char quote = text.charAt(at++);
        StringBuilder string = new StringBuilder();
        for (int point = peek(); point != quote; point = peek()) {
            if (point == END) {
                throw refusal(start, "the string has no closing quote");
            } else if (point < ' ') {
                throw refusal(at, "a control character in a string must be escaped");
            } else if (isSurrogate(point)) {
                throw refusal(at, "a string cannot have a lone surrogate");
            }
            at += Character.charCount(point);
            string.appendCodePoint(point == '\\' ? escaped(quote) : point);
        }
        at++;
        return string.toString();
    }

    /** A refusal of whatever comes next. */
    StoreException expected(String wanted) {
        String found = atEnd() ? "the query ends" : "found " + Quote.of(Character.toString(peek()));
        return refusal(at, "expected " + wanted + ", but " + found);
    }

    StoreException refusal(int position, String cause) {
        int column = text.codePointCount(0, position) + 1;
        return new StoreException(ErrorCode.BAD_QUERY, "the query is refused at column " + column + ": " + cause);
    }

    private int escaped(char quote) {
        if (take("u")) {
            return unicodeEscape(at - 2);
        }
        int point = switch (peek()) {
            case 'b' -> '\b';
            case 'f' -> '\f';
            case 'n' -> '\n';
            case 'r' -> '\r';
            case 't' -> '\t';
            case '/', '\\' -> peek();
            default -> sees(quote) ? quote : END;
        };
        if (point == END) {
            throw expected("one of b f n r t u / \\ " + quote + " after the backslash");
        }
        at++;
        return point;
    }

    private int unicodeEscape(int start) {
        char unit = hexUnit();
        if (!Character.isSurrogate(unit)) {
            return unit;
        }
        char low = take("\\u") ? hexUnit() : 0;
        if (!Character.isSurrogatePair(unit, low)) {
            throw refusal(start, "a string cannot have a lone surrogate");
        }
        return Character.toCodePoint(unit, low);
    }

    private char hexUnit() {
        for (int end = at + 4; at < end; at++) {
            if (!HexFormat.isHexDigit(peek())) {
                throw expected("a hexadecimal digit");
            }
        }
        return (char) HexFormat.fromHexDigits(text, at - 4, at);
    }

    private void wholePart() {
        int start = at;
        digits();
        if (text.charAt(start) == '0' && at > start + 1) {
            throw refusal(start, "a number cannot have a leading zero");
        }
    }

    private void digits() {
        if (!isDigit(peek())) {
            throw expected("a digit");
        }
        while (isDigit(peek())) {
            at++;
        }
    }

    private int peek() {
        return atEnd() ? END : text.codePointAt(at);
    }

    private static boolean isDigit(int point) {
        return point >= '0' && point <= '9';
    }

    private static boolean isSurrogate(int point) {
        return point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE;
    }
}
