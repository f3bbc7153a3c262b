package dev.rootset.service.launch;

import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Makes the operator's own text fit to print. */
final class PlainText {
    private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");
    private static final Pattern AFTER_NAME = Pattern.compile("(?s)[^\\p{L}\\p{N}._\\[\\]-].*");

    private PlainText() {}

    /** Returns the text with nothing in it that could end a line or steer a terminal. */
    static String escape(String text) {
        return CONTROL.matcher(text)
                .replaceAll(control -> Matcher.quoteReplacement(
                        "\\u" + HexFormat.of().toHexDigits(control.group().charAt(0))));
    }

    /** Returns as much of the text as can be a name. What follows a space or a colon is likely to be a value. */
    static String name(String text) {
        return AFTER_NAME.matcher(text).replaceFirst("...");
    }
}
