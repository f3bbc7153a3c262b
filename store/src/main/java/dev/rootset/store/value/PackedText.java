package dev.rootset.store.value;

import static java.nio.charset.StandardCharsets.US_ASCII;

/**
 * Strings of eight to ten letters, digits and hyphens, such as names, codes and dates, at six bits a character in the
 * word itself. The first character is highest and a missing one is zero, so the words sort as their strings do.
 */
final class PackedText {
    static final int MIN_LENGTH = 8;
    static final int MAX_LENGTH = 10;

    private static final int BITS = 6;
    private static final long TAG = 0xAL << (BITS * MAX_LENGTH);
    private static final byte[] CHARACTERS =
            "\0-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz".getBytes(US_ASCII);
    private static final byte[] CODES = new byte[256];

    static {
        for (int code = 0; code < CHARACTERS.length; code++) {
            CODES[CHARACTERS[code]] = (byte) code;
        }
    }

    private PackedText() {}

    static boolean is(long word) {
        return (word ^ TAG) >>> (BITS * MAX_LENGTH) == 0;
    }

    /** The word, or {@link Word#NONE} for bytes that do not pack. */
    static long of(byte[] bytes, int offset, int length) {
        if (length < MIN_LENGTH || length > MAX_LENGTH) {
            return Word.NONE;
        }
        long codes = 0;
        for (int i = 0; i < length; i++) {
            byte code = CODES[bytes[offset + i] & 0xFF];
            if (code == 0) {
                return Word.NONE;
            }
            codes = codes << BITS | code;
        }
        return TAG | codes << (BITS * (MAX_LENGTH - length));
    }

    static int length(long word) {
        return MAX_LENGTH - Long.numberOfTrailingZeros(word) / BITS;
    }

    /** A byte of the string, or zero from its end up to {@link #MAX_LENGTH}. */
    static byte at(long word, int index) {
        return CHARACTERS[(int) (word >>> (BITS * (MAX_LENGTH - 1 - index))) & ((1 << BITS) - 1)];
    }

    /** The bytes in {@code [from, to)} as a little-endian number. */
    static long bytes(long word, int from, int to) {
        long bytes = 0;
        for (int index = to - 1; index >= from; index--) {
            bytes = bytes << Byte.SIZE | at(word, index);
        }
        return bytes;
    }
}
