package dev.rootset.store.value;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.gc.Mutator;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** JSON numbers, which keep their notation: in the word where they fit, else as their text in a cell. */
public final class Numbers {
    public static final int MAX_CHARS = 1_000;

    private static final int MAX_DIGITS = 18;
    private static final int MAX_SCALE = 16;
    private static final int DIGIT_BITS = 57;
    private static final long DECIMAL_TAG = 3L << 62;
    private static final long NEGATIVE = 1L << 61;
    private static final Pattern SYNTAX = Pattern.compile("(-?)(0|[1-9]\\d*)(?:\\.(\\d+))?(?:[eE]([+-]?\\d+))?");

    private Numbers() {}

    public static boolean is(Mutator m, long value) {
        return Word.isInteger(value) || isDecimal(value) || Cell.type(m, value) == Cell.NUMBER;
    }

    public static boolean isDecimal(long word) {
        return word >>> 62 == 3;
    }

    public static boolean isWellFormed(String text) {
        return text.length() <= MAX_CHARS && SYNTAX.matcher(text).matches();
    }

    /** The value of a well-formed JSON number. */
    public static long of(Mutator m, char[] chars, int offset, int length) {
        long immediate = immediate(chars, offset, length);
        if (immediate != Word.NONE) {
            return immediate;
        }
        byte[] bytes = new byte[length];
        Wtf8.encode(chars, offset, length, bytes, 0);
        long cell = Text.allocate(m, Cell.NUMBER, length, true);
        Text.write(m, cell, 0, bytes, 0, length);
        return cell;
    }

    private static long immediate(char[] chars, int offset, int length) {
        boolean negative = chars[offset] == '-';
        int end = offset + length;
        int count = 0;
        int scale = 0;
        long digits = 0;
        for (int i = negative ? offset + 1 : offset; i < end; i++) {
            char c = chars[i];
            if (c == '.') {
                scale = end - i - 1;
            } else if (c > '9' || ++count > MAX_DIGITS) {
                return Word.NONE;
            } else {
                digits = digits * 10 + (c - '0');
            }
        }
        if (scale == 0) {
            return negative && digits == 0 ? Word.NONE : Word.ofInteger(negative ? -digits : digits);
        }
        if (scale > MAX_SCALE || digits >>> DIGIT_BITS != 0) {
            return Word.NONE;
        }
        return DECIMAL_TAG | (negative ? NEGATIVE : 0) | (scale - 1L) << DIGIT_BITS | digits;
    }

    /** Writes a number's text from {@code start}, in at most {@link #MAX_CHARS} bytes, and returns where it ends. */
    public static int serialize(Mutator m, long number, byte[] to, int start) {
        if (Word.isAddress(number)) {
            int length = Text.length(m, number);
            Text.read(m, number, 0, to, start, length);
            return start + length;
        }
        boolean decimal = isDecimal(number);
        long digits = decimal ? number & ((1L << DIGIT_BITS) - 1) : Math.abs(Word.integer(number));
        int scale = decimal ? ((int) (number >>> DIGIT_BITS) & 15) + 1 : 0;
        int first = start;
        if (decimal ? (number & NEGATIVE) != 0 : Word.integer(number) < 0) {
            to[first++] = '-';
        }
        int count = 1;
        for (long bound = 10; count <= MAX_DIGITS && digits >= bound; bound *= 10) {
            count++;
        }
        int end = first + (decimal ? Math.max(count, scale + 1) + 1 : count);
        int point = decimal ? end - scale - 1 : -1;
        for (int at = end - 1; at >= first; at--) {
            if (at == point) {
                to[at] = '.';
            } else {
                to[at] = (byte) ('0' + digits % 10);
                digits /= 10;
            }
        }
        return end;
    }

    /** Whether two numbers have the same value, whatever their notation. */
    public static boolean equal(Mutator m, long a, long b) {
        return a == b
                || (!(Word.isInteger(a) && Word.isInteger(b)) && canonical(m, a).equals(canonical(m, b)));
    }

    /** The sign of {@code a - b}, for two numbers that are not in cells. */
    public static int compareImmediates(long a, long b) {
        if (Word.isInteger(a) && Word.isInteger(b)) {
            return Long.compare(a, b);
        }
        // Each side is brought to the greater scale, in 128 bits.
        long digitsA = signedDigits(a);
        long digitsB = signedDigits(b);
        long factorA = Math.powExact(10L, Math.max(0, scale(b) - scale(a)));
        long factorB = Math.powExact(10L, Math.max(0, scale(a) - scale(b)));
        int high = Long.compare(Math.multiplyHigh(digitsA, factorA), Math.multiplyHigh(digitsB, factorB));
        return high != 0 ? high : Long.compareUnsigned(digitsA * factorA, digitsB * factorB);
    }

    private static long signedDigits(long immediate) {
        if (!isDecimal(immediate)) {
            return Word.integer(immediate);
        }
        long digits = immediate & ((1L << DIGIT_BITS) - 1);
        return (immediate & NEGATIVE) != 0 ? -digits : digits;
    }

    private static int scale(long immediate) {
        return isDecimal(immediate) ? ((int) (immediate >>> DIGIT_BITS) & 15) + 1 : 0;
    }

    // This does not use BigDecimal, whose exponent must fit an int.
    private static String canonical(Mutator m, long number) {
        byte[] bytes = new byte[MAX_CHARS];
        Matcher parts = SYNTAX.matcher(new String(bytes, 0, serialize(m, number, bytes, 0), ISO_8859_1));
        if (!parts.matches()) {
            throw new IllegalStateException("a stored number is malformed");
        }
        String fraction = Objects.requireNonNullElse(parts.group(3), "");
        BigDecimal digits = new BigDecimal(parts.group(1) + parts.group(2) + fraction).stripTrailingZeros();
        BigInteger exponent = new BigInteger(Objects.requireNonNullElse(parts.group(4), "0"))
                .subtract(BigInteger.valueOf((long) digits.scale() + fraction.length()));
        return digits.signum() == 0 ? "0" : digits.unscaledValue() + "e" + exponent;
    }
}
