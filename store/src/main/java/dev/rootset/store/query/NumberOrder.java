package dev.rootset.store.query;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Word;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Orders numbers exactly, whatever their notation. It allocates only for an exponent too long for a {@code long}. */
final class NumberOrder {
    private static final int MAX_SHORT_EXPONENT_CHARS = 18;

    private final Mutator m;
    private final Work work;
    private final Digits left = new Digits();
    private final Digits right = new Digits();

    NumberOrder(Mutator m, Work work) {
        this.m = m;
        this.work = work;
    }

    /** The sign of {@code a - b}. */
    int compare(long a, long b) {
        if (!Word.isAddress(a) && !Word.isAddress(b)) {
            return Numbers.compareImmediates(a, b);
        }
        left.read(a);
        right.read(b);
        if (left.sign != right.sign || left.sign == 0) {
            return Integer.compare(left.sign, right.sign);
        }
        int order = left.longExponent == null && right.longExponent == null
                ? Long.compare(left.exponent, right.exponent)
                : left.wholeExponent().compareTo(right.wholeExponent());
        if (order == 0) {
            order = Arrays.compare(left.bytes, 0, left.count, right.bytes, 0, right.count);
        }
        return left.sign * Integer.signum(order);
    }

    /** A number as a sign, a fraction whose first and last digits are not zero, and a power of ten. */
    private final class Digits {
        // The notation, which is then overwritten from its start by the fraction's digits.
        byte[] bytes = {};
        int count;
        int sign;

        // The power of ten is the sum of these two fields.
        long exponent;

        @Nullable
        BigInteger longExponent;

        void read(long number) {
            if (bytes.length == 0) {
                bytes = new byte[Numbers.MAX_CHARS];
            }
            int end = Numbers.serialize(m, number, bytes, 0);
            work.entries(end / 2);
            boolean negative = bytes[0] == '-';
            int mark = readMantissa(negative ? 1 : 0, end);
            sign = count == 0 ? 0 : negative ? -1 : 1;
            longExponent = null;
            if (mark < end) {
                readExponent(mark + 1, end);
            }
        }

        BigInteger wholeExponent() {
            return Objects.requireNonNullElse(longExponent, BigInteger.ZERO).add(BigInteger.valueOf(exponent));
        }

        /** Returns where the mantissa ends. */
        private int readMantissa(int start, int end) {
            count = 0;
            exponent = 0;
            boolean afterPoint = false;
            int at = start;
            for (; at < end && bytes[at] <= '9'; at++) {
                if (bytes[at] == '.') {
                    afterPoint = true;
                } else if (count > 0 || bytes[at] != '0') {
                    bytes[count++] = bytes[at];
                    exponent += afterPoint ? 0 : 1;
                } else if (afterPoint) {
                    exponent--;
                }
            }
            while (count > 0 && bytes[count - 1] == '0') {
                count--;
            }
            return at;
        }

        private void readExponent(int start, int end) {
            if (end - start > MAX_SHORT_EXPONENT_CHARS) {
                work.entries(end - start);
                longExponent = new BigInteger(new String(bytes, start, end - start, ISO_8859_1));
                return;
            }
            long magnitude = 0;
            for (int at = bytes[start] < '0' ? start + 1 : start; at < end; at++) {
                magnitude = magnitude * 10 + (bytes[at] - '0');
            }
            exponent += bytes[start] == '-' ? -magnitude : magnitude;
        }
    }
}
