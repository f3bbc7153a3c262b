package dev.rootset.store.value;

import java.util.HexFormat;

/** Puts a client's text into a message. */
public final class Quote {
    private static final int MAX_CHARS = 200;

    private Quote() {}

    /** The text in quotes, cut short, and with nothing in it that could end a line or is no character. */
    public static String of(String text) {
        StringBuilder quoted = new StringBuilder("'");
        text.codePoints().limit(MAX_CHARS).forEach(point -> {
            if (Character.isISOControl(point) || Character.getType(point) == Character.SURROGATE) {
                quoted.append("\\u").append(HexFormat.of().toHexDigits((char) point));
            } else {
                quoted.appendCodePoint(point);
            }
        });
        return quoted.append(text.codePointCount(0, text.length()) > MAX_CHARS ? "…'" : "'")
                .toString();
    }
}
