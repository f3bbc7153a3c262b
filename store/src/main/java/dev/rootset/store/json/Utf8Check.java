package dev.rootset.store.json;

import dev.rootset.store.value.Wtf8;
import java.util.List;

/** Tells whether bytes are well-formed UTF-8, many times sooner than decoding them would. */
final class Utf8Check {
    private static final int LEAST_CONTINUATION = 0x80;
    private static final int MOST_CONTINUATION = 0xBF;

    private Utf8Check() {}

    /** A character may be split between chunks. */
    static boolean isWellFormed(List<byte[]> chunks) {
        int owed = 0;
        int least = LEAST_CONTINUATION;
        int most = MOST_CONTINUATION;
        for (byte[] chunk : chunks) {
            for (int at = 0; at < chunk.length; ) {
                int unit = chunk[at++] & 0xFF;
                if (owed > 0) {
                    if (unit < least || unit > most) {
                        return false;
                    }
                    owed--;
                    least = LEAST_CONTINUATION;
                    most = MOST_CONTINUATION;
                } else if (unit < 0x80) {
                    at = Wtf8.skipAscii(chunk, at);
                } else if (unit > 0xE0 && unit < 0xED && at + 1 < chunk.length) {
                    // Most of the scripts of Asia, in one step.
                    if ((chunk[at] & 0xC0) != 0x80 || (chunk[at + 1] & 0xC0) != 0x80) {
                        return false;
                    }
                    at += 2;
                } else if (unit < 0xC2 || unit > 0xF4) {
                    return false;
                } else {
                    owed = unit < 0xE0 ? 1 : unit < 0xF0 ? 2 : 3;
                    // These rule out overlong forms, surrogates, and points above U+10FFFF.
                    least = unit == 0xE0 ? 0xA0 : unit == 0xF0 ? 0x90 : LEAST_CONTINUATION;
                    most = unit == 0xED ? 0x9F : unit == 0xF4 ? 0x8F : MOST_CONTINUATION;
                }
            }
        }
        return owed == 0;
    }
}
