package dev.rootset.store.value;

/** Tells whether bytes are well-formed {@link Wtf8}. They may come in parts that split a character. Reusable. */
public final class Wtf8Check {
    private static final int LEAST_CONTINUATION = 0x80;
    private static final int MOST_CONTINUATION = 0xBF;

    private boolean broken;
    private int owed;
    private int least = LEAST_CONTINUATION;
    private int most = MOST_CONTINUATION;

    public void accept(byte[] bytes, int offset, int length) {
        for (int at = offset, end = offset + length; at < end; at++) {
            int unit = bytes[at] & 0xFF;
            if (owed > 0) {
                broken |= unit < least || unit > most;
                owed--;
                least = LEAST_CONTINUATION;
                most = MOST_CONTINUATION;
            } else if (unit >= 0x80) {
                broken |= unit < 0xC2 || unit > 0xF4;
                owed = unit < 0xE0 ? 1 : unit < 0xF0 ? 2 : 3;
                // These rule out overlong forms, and points above U+10FFFF.
                least = unit == 0xE0 ? 0xA0 : unit == 0xF0 ? 0x90 : LEAST_CONTINUATION;
                most = unit == 0xF4 ? 0x8F : MOST_CONTINUATION;
            }
        }
    }

    /** Whether all the bytes since the last call make a well-formed string. */
    public boolean finish() {
        boolean wellFormed = !broken && owed == 0;
        broken = false;
        owed = 0;
        return wellFormed;
    }
}
