package dev.rootset.store.value;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** UTF-8, except that a lone surrogate is encoded like any other code point, so that every JSON string survives. */
public final class Wtf8 {
    private static final int SURROGATE_LEAD = 0xED;
    private static final long ONES = 0x0101_0101_0101_0101L;
    private static final VarHandle EIGHT_BYTES =
            MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private Wtf8() {}

    public static byte[] encode(String string) {
        int ascii = 0;
        while (ascii < string.length() && string.charAt(ascii) < 0x80) {
            ascii++;
        }
        if (ascii == string.length()) {
            return string.getBytes(StandardCharsets.ISO_8859_1);
        }
        byte[] bytes = new byte[3 * string.length()];
        return Arrays.copyOf(bytes, encode(string.toCharArray(), 0, string.length(), bytes, 0));
    }

    /** Writes at most three bytes a char from {@code start}, and returns where they end. */
    public static int encode(char[] chars, int offset, int length, byte[] to, int start) {
        int ascii = 0;
        // Most strings never leave this loop, which compiles to far quicker code than the general one.
        for (; ascii < length && chars[offset + ascii] < 0x80; ascii++) {
            to[start + ascii] = (byte) chars[offset + ascii];
        }
        int at = start + ascii;
        for (int i = offset + ascii, end = offset + length; i < end; i++) {
            int point = chars[i];
            if (point < 0x80) {
                to[at++] = (byte) point;
                continue;
            }
            if (point < 0x800) {
                to[at++] = (byte) (0xC0 | point >> 6);
            } else if (i + 1 < end && Character.isSurrogatePair(chars[i], chars[i + 1])) {
                point = Character.toCodePoint(chars[i], chars[i + 1]);
                i++;
                to[at++] = (byte) (0xF0 | point >> 18);
                to[at++] = continuation(point >> 12);
                to[at++] = continuation(point >> 6);
            } else {
                to[at++] = (byte) (0xE0 | point >> 12);
                to[at++] = continuation(point >> 6);
            }
            to[at++] = continuation(point);
        }
        return at;
    }

    public static String decode(byte[] bytes) {
        StringBuilder string = new StringBuilder();
        int from = 0;
        for (int at = 0; at < bytes.length; at++) {
            if (isSurrogateAt(bytes, at, bytes.length)) {
                string.append(new String(bytes, from, at - from, UTF_8)).append(surrogateAt(bytes, at));
                from = at + 3;
                at += 2;
            }
        }
        String tail = new String(bytes, from, bytes.length - from, UTF_8);
        return from == 0 ? tail : string.append(tail).toString();
    }

    /** Whether the bytes can stand between JSON's quotes as they are. May say no for a few that can. */
    public static boolean isVerbatim(byte[] bytes, int offset, int length) {
        return nextEscape(bytes, offset, offset + length) == offset + length;
    }

    /** The first place from {@code from} whose byte may need an escape in JSON, or {@code end}. */
    public static int nextEscape(byte[] bytes, int from, int end) {
        int at = from;
        for (; at <= end - Long.BYTES; at += Long.BYTES) {
            long found = escapes((long) EIGHT_BYTES.get(bytes, at));
            if (found != 0) {
                return at + Long.numberOfTrailingZeros(found) / Byte.SIZE;
            }
        }
        while (at < end && !mayNeedEscape(bytes[at] & 0xFF)) {
            at++;
        }
        return at;
    }

    /** Whether none of a word's first {@code length} bytes, at most seven, may need an escape in JSON. */
    static boolean isVerbatim(long eight, int length) {
        return (escapes(eight) & ~(-1L << (Byte.SIZE * length))) == 0;
    }

    private static long escapes(long eight) {
        return zeros(eight & 0xE0 * ONES)
                | zeros(eight ^ '"' * ONES)
                | zeros(eight ^ '\\' * ONES)
                | zeros(eight ^ SURROGATE_LEAD * ONES);
    }

    private static boolean mayNeedEscape(int unit) {
        return unit < ' ' || unit == '"' || unit == '\\' || unit == SURROGATE_LEAD;
    }

    /** Sets the top bit of the lowest zero byte, and of none below it. */
    private static long zeros(long eight) {
        return (eight - ONES) & ~eight & ONES << 7;
    }

    public static boolean isSurrogateAt(byte[] bytes, int at, int end) {
        return bytes[at] == (byte) SURROGATE_LEAD && at + 2 < end && (bytes[at + 1] & 0xE0) == 0xA0;
    }

    public static char surrogateAt(byte[] bytes, int at) {
        return (char) (0xD000 | (bytes[at + 1] & 0x3F) << 6 | (bytes[at + 2] & 0x3F));
    }

    private static byte continuation(int bits) {
        return (byte) (0x80 | (bits & 0x3F));
    }
}
