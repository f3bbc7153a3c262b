package dev.rootset.service.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** A request's query parameters. */
public final class Query {
    static final Query NONE = new Query(Map.of());

    private final Map<String, String> values;

    private Query(Map<String, String> values) {
        this.values = values;
    }

    static Query parse(String query, List<String> known) {
        Map<String, String> values = new HashMap<>();
        for (StringTokenizer pairs = new StringTokenizer(query, "&"); pairs.hasMoreTokens(); ) {
            String[] pair = pairs.nextToken().split("=", 2);
            String name = decode(pair[0], ErrorCode.BAD_PARAMETER);
            if (!known.contains(name)) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER,
                        "unknown parameter '" + name + "'; this route takes "
                                + (known.isEmpty() ? "none" : String.join(", ", known)));
            }
            if (values.put(name, pair.length == 1 ? "" : decode(pair[1], ErrorCode.BAD_PARAMETER)) != null) {
                throw new StoreException(ErrorCode.BAD_PARAMETER, "the parameter '" + name + "' is given twice");
            }
        }
        return new Query(values);
    }

    /**
     * Undoes percent-encoding. Bytes that are not UTF-8 are refused, since replacing them would give two texts one
     * meaning.
     */
    static String decode(String encoded, ErrorCode code) {
        if (encoded.chars().allMatch(c -> c < 0x80 && c != '%' && c != '+')) {
            return encoded;
        }
        try {
            byte[] bytes = URLDecoder.decode(encoded, ISO_8859_1).getBytes(ISO_8859_1);
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (IllegalArgumentException | CharacterCodingException e) {
            throw new StoreException(code, "'" + encoded + "' is not percent-encoded UTF-8");
        }
    }

    public @Nullable String text(String name) {
        return values.get(name);
    }

    public String text(String name, String otherwise) {
        return values.getOrDefault(name, otherwise);
    }

    public String required(String name) {
        String value = text(name);
        if (value == null) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "the parameter '" + name + "' is required");
        }
        return value;
    }

    /** A cursor, or null for the start. An empty one is the start too, as a shell loop's first turn sends it. */
    public @Nullable String cursor(String name) {
        String value = text(name, "");
        return value.isEmpty() ? null : value;
    }

    /** One of the choices, or null if absent. */
    public @Nullable String oneOf(String name, String... choices) {
        String value = text(name);
        if (value != null && !List.of(choices).contains(value)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    name + " must be " + String.join(" or ", choices) + ", not '" + value + "'");
        }
        return value;
    }

    /** Whether a parameter is {@code true}. It is false if absent. */
    public boolean flag(String name) {
        return "true".equals(oneOf(name, "true", "false"));
    }

    /** Refuses parameters that the route knows, but that mean nothing {@code where}. */
    public void refuse(String where, String... names) {
        for (String name : names) {
            if (values.containsKey(name)) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER, "the parameter '" + name + "' has no meaning " + where);
            }
        }
    }

    /** A whole number that is not negative, or null if absent. */
    public @Nullable Long count(String name) {
        return whole(name, false);
    }

    /** A whole number, or null if absent. */
    public @Nullable Long signed(String name) {
        return whole(name, true);
    }

    private @Nullable Long whole(String name, boolean signed) {
        String value = text(name);
        if (value == null) {
            return null;
        }
        try {
            if (value.chars().skip(signed && value.startsWith("-") ? 1 : 0).allMatch(c -> c >= '0' && c <= '9')) {
                return Long.parseLong(value);
            }
        } catch (NumberFormatException emptyOrHuge) {
            // Refused below.
        }
        throw new StoreException(
                ErrorCode.BAD_PARAMETER,
                name + " must be a whole number from " + (signed ? "-2^63" : "0") + " to 2^63 - 1, not '" + value
                        + "'");
    }
}
