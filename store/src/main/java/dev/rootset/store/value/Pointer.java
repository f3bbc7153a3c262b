package dev.rootset.store.value;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.regex.Pattern;

/**
 * A well-formed JSON pointer (RFC 6901). It stays text, since a list of its steps could take fifty times the room.
 *
 * @param text empty for the whole
 */
public record Pointer(String text) {
    public static final Pointer WHOLE = new Pointer("");

    private static final int MAX_INDEX_DIGITS = 18;
    private static final Pattern BAD_ESCAPE = Pattern.compile("~(?![01])");

    /** Parses a pointer, refusing a malformed one with {@code code}. */
    public static Pointer parse(String text, ErrorCode code) {
        if (!text.isEmpty()
                && (text.charAt(0) != '/'
                        || (text.indexOf('~') >= 0 && BAD_ESCAPE.matcher(text).find()))) {
            throw new StoreException(
                    code,
                    Quote.of(text) + " is no JSON pointer: one starts with /, and writes ~ as ~0 and a key's / as ~1");
        }
        return new Pointer(text);
    }

    /** The array index that a step names, or -1. */
    public static long index(String step) {
        if (step.isEmpty() || step.length() > MAX_INDEX_DIGITS || (step.charAt(0) == '0' && step.length() > 1)) {
            return -1;
        }
        for (int i = 0; i < step.length(); i++) {
            if (step.charAt(i) < '0' || step.charAt(i) > '9') {
                return -1;
            }
        }
        return Long.parseLong(step);
    }

    /** The step to entry {@code index} of a body, with its slash. */
    public static String stepTo(Mutator m, Kind kind, long body, long index) {
        return kind == Kind.MAP ? stepTo(Text.string(m, Maps.keyAt(m, body, index))) : "/" + index;
    }

    /** The step to a key, with its slash. */
    public static String stepTo(String key) {
        return "/" + key.replace("~", "~0").replace("/", "~1");
    }

    public boolean isWhole() {
        return text.isEmpty();
    }

    public Pointer parent() {
        return new Pointer(text.substring(0, text.lastIndexOf('/')));
    }

    public String lastStep() {
        return step(text.lastIndexOf('/'), text.length());
    }

    /** Whether this leads to something strictly inside what {@code outer} leads to. */
    public boolean isInside(Pointer outer) {
        return text.startsWith(outer.text) && text.startsWith("/", outer.text.length());
    }

    /** Where the step ends whose slash is at {@code start}. */
    public int endOfStep(int start) {
        int slash = text.indexOf('/', start + 1);
        return slash < 0 ? text.length() : slash;
    }

    /** The key or index between a slash and the end of its step. */
    public String step(int start, int end) {
        return text.substring(start + 1, end).replace("~1", "/").replace("~0", "~");
    }

    /** The pointer as a message shows it. */
    @Override
    public String toString() {
        return Quote.of(text);
    }
}
