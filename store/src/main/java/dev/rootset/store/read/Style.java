package dev.rootset.store.read;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.StoreException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What of a graph an answer shows, and in which format.
 *
 * @param format never plain if there is a depth
 * @param depth objects further away are stubs
 * @param window which entries of the first object
 */
record Style(Format format, int depth, Window window) {
    static final int ANY_DEPTH = Integer.MAX_VALUE;

    private static final Pattern CODE = Pattern.compile("p|([gt])(0|[1-9][0-9]{0,9})?");

    /** Checks what a client asked for. The window's offset may still count from the end. */
    static Style of(Format format, @Nullable Integer depth, @Nullable Long offset, long limit) {
        if (limit < 0 || (depth != null && depth < 0)) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "depth and limit cannot be negative");
        }
        return new Style(
                depth != null && format == Format.PLAIN ? Format.GRAPH : format,
                depth == null ? ANY_DEPTH : depth,
                new Window(offset == null ? 0 : offset, limit));
    }

    Style with(Window other) {
        return new Style(format, depth, other);
    }

    /** The first part of an ETag, from which a precondition learns which view to visit. */
    String code() {
        String letter = switch (format) {
            case PLAIN -> "p";
            case GRAPH -> "g";
            case TABLE -> "t";
        };
        return depth == ANY_DEPTH ? letter : letter + depth;
    }

    /** The style of a {@link #code}, or null. */
    static @Nullable Style ofCode(String code) {
        Matcher parts = CODE.matcher(code);
        if (!parts.matches()) {
            return null;
        }
        String letter = parts.group(1);
        String depth = parts.group(2);
        return new Style(
                letter == null ? Format.PLAIN : letter.equals("g") ? Format.GRAPH : Format.TABLE,
                depth == null ? ANY_DEPTH : (int) Math.min(ANY_DEPTH, Long.parseLong(depth)),
                Window.ALL);
    }
}
