package dev.rootset.store.write;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Word;
import java.math.BigDecimal;

/** Adds JSON numbers exactly. */
final class Sums {
    private Sums() {}

    /** The sum, in plain notation if that fits. One that would be too long is refused before it is computed. */
    static long of(Mutator m, long a, long b) {
        if (Word.isInteger(a) && Word.isInteger(b) && Word.fitsInteger(Word.integer(a) + Word.integer(b))) {
            return Word.ofInteger(Word.integer(a) + Word.integer(b));
        }
        BigDecimal x = parse(m, a);
        BigDecimal y = parse(m, b);
        long digits = Math.max(digitsBeforePoint(x), digitsBeforePoint(y)) + Math.max(x.scale(), y.scale());
        if (digits > Numbers.MAX_CHARS + 1) {
            if (x.signum() == 0 || y.signum() == 0) {
                return number(m, text(m, x.signum() == 0 ? b : a));
            }
            throw tooLong();
        }
        BigDecimal sum = x.add(y);
        boolean plainFits = Math.max(1, digitsBeforePoint(sum)) + Math.max(0L, sum.scale()) <= Numbers.MAX_CHARS;
        String plain = plainFits ? sum.toPlainString() : null;
        return number(m, plain != null && plain.length() <= Numbers.MAX_CHARS ? plain : sum.toString());
    }

    /** A number as JSON. */
    static String text(Mutator m, long number) {
        if (Word.isInteger(number)) {
            return Long.toString(Word.integer(number));
        }
        byte[] bytes = new byte[Numbers.MAX_CHARS];
        return new String(bytes, 0, Numbers.serialize(m, number, bytes, 0), US_ASCII);
    }

    private static long digitsBeforePoint(BigDecimal number) {
        return (long) number.precision() - number.scale();
    }

    private static BigDecimal parse(Mutator m, long number) {
        try {
            return new BigDecimal(text(m, number));
        } catch (NumberFormatException hugeExponent) {
            throw new StoreException(ErrorCode.LIMIT_EXCEEDED, "incr takes numbers whose exponents are below 2^31");
        }
    }

    private static long number(Mutator m, String text) {
        if (text.length() > Numbers.MAX_CHARS) {
            throw tooLong();
        }
        return Numbers.of(m, text.toCharArray(), 0, text.length());
    }

    private static StoreException tooLong() {
        return new StoreException(
                ErrorCode.LIMIT_EXCEEDED, "the exact sum would have more than " + Numbers.MAX_CHARS + " characters");
    }
}
