package dev.rootset.store.txn;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;

/**
 * Stands in for the ids of fresh objects in JSON that a write renders before it is ordered. A placeholder is a byte that
 * JSON never has and a number. It is as long as the longest id, so that putting the ids in needs no more room.
 */
public final class Placeholders {
    private static final char MARK = 1;
    private static final int DIGITS = 20;

    private Placeholders() {}

    static String of(long number) {
        String digits = Long.toString(number);
        return MARK + "0".repeat(DIGITS - digits.length()) + digits;
    }

    /** Gives each placeholder another number, in place. */
    public static void renumber(byte[] json, LongUnaryOperator numberOf) {
        replace(json, number -> of(numberOf.applyAsLong(number)));
    }

    /** Returns the JSON with ids in place of the placeholders. It may use up its argument. */
    public static byte[] resolve(byte[] json, LongFunction<String> idOf) {
        int length = replace(json, idOf);
        return length == json.length ? json : Arrays.copyOf(json, length);
    }

    private static int replace(byte[] json, LongFunction<String> replacement) {
        int length = 0;
        for (int at = 0; at < json.length; ) {
            if (json[at] != MARK) {
                json[length++] = json[at++];
                continue;
            }
            byte[] text = replacement
                    .apply(Long.parseLong(new String(json, at + 1, DIGITS, US_ASCII)))
                    .getBytes(US_ASCII);
            System.arraycopy(text, 0, json, length, text.length);
            length += text.length;
            at += 1 + DIGITS;
        }
        return length;
    }
}
