package dev.rootset.cli;

import java.util.HexFormat;

/** Keeps stored text from acting on a terminal, by writing its control characters as JSON would escape them. */
final class Visible {
    private Visible() {}

    static String text(String text) {
        return escape(text, false);
    }

    /** JSON has escaped the line breaks in its strings, so those that remain are its own. */
    static String json(String json) {
        return escape(json, true);
    }

    private static String escape(String text, boolean keepLineBreaks) {
        StringBuilder visible = new StringBuilder(text.length());
        text.codePoints().forEach(c -> {
            if (acts(c) && !(keepLineBreaks && c == '\n')) {
                visible.append("\\u").append(HexFormat.of().toHexDigits((char) c));
            } else {
                visible.appendCodePoint(c);
            }
        });
        return visible.toString();
    }

    /** Controls, separators of lines, lone surrogates, and what changes the direction of the text after it. */
    private static boolean acts(int c) {
        return Character.isISOControl(c)
                || Character.getType(c) == Character.SURROGATE
                || (c >= 0x2028 && c <= 0x202e)
                || (c >= 0x2066 && c <= 0x2069);
    }
}
