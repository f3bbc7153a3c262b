package dev.rootset.client.backend;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import java.net.URLEncoder;

/** The names of roots and heaps, as they go into URLs. The server judges the rest of its rules. */
public final class Names {
    private Names() {}

    /** Refuses the names that would reach another route, or another root, if they were sent. */
    public static String checked(String name) {
        if (name.isEmpty() || name.equals(".") || name.equals("..")) {
            throw new RootsetException(ErrorCode.BAD_NAME, "a name may not be empty, '.' or '..'");
        }
        return wellFormed(name, ErrorCode.BAD_NAME);
    }

    /** Percent-encodes a path segment or the value of a parameter. */
    public static String encoded(String text) {
        return URLEncoder.encode(wellFormed(text, ErrorCode.BAD_PARAMETER), UTF_8)
                .replace("+", "%20");
    }

    private static String wellFormed(String text, ErrorCode refusal) {
        if (!UTF_8.newEncoder().canEncode(text)) {
            throw new RootsetException(refusal, "'" + text + "' has a lone surrogate, which a URL cannot carry");
        }
        return text;
    }
}
