package dev.rootset.service.rest;

import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;
import tools.jackson.core.JacksonException;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The few fields of a body that is the server's to read, not the store's. An empty body has none, and null is absent. */
final class Fields {
    /** These bodies become a tree of Java objects, many times their own size. */
    private static final int LIMIT_BYTES = 16 << 10;

    private final JsonNode object;

    private Fields(JsonNode object) {
        this.object = object;
    }

    static Fields parse(Body body, String... known) {
        JsonNode object = read(body);
        if (!object.isObject() && !object.isMissingNode()) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "the body must be a JSON object");
        }
        for (String name : object.propertyNames()) {
            if (!List.of(known).contains(name)) {
                throw new StoreException(
                        ErrorCode.BAD_PARAMETER,
                        "unknown field '" + name + "'; this route takes "
                                + (known.length == 0 ? "none" : String.join(", ", known)));
            }
        }
        return new Fields(object);
    }

    /** For a route that takes no fields, where one would seem to have been obeyed. */
    static void refuseAny(Body body) {
        parse(body);
    }

    @Nullable
    String text(String name) {
        if (!object.hasNonNull(name)) {
            return null;
        }
        if (!object.get(name).isString()) {
            throw mustBe(name, "a string", object.get(name));
        }
        return object.get(name).asString();
    }

    /** A field that is required. */
    long whole(String name) {
        if (!object.hasNonNull(name)) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "the field '" + name + "' is required");
        }
        JsonNode value = object.get(name);
        if (!value.isNumber() || !value.canConvertToExactIntegral() || !value.canConvertToLong()) {
            throw mustBe(name, "a whole number below 2^63", value);
        }
        return value.longValue();
    }

    @Nullable
    Long size(String name) {
        if (!object.hasNonNull(name)) {
            return null;
        }
        return object.get(name).isString() ? parseSize(name, object.get(name).asString()) : whole(name);
    }

    static long parseSize(String name, String text) {
        try {
            return DataSize.parse(text.toUpperCase(Locale.ROOT)).toBytes();
        } catch (IllegalArgumentException e) {
            throw mustBe(name, "a number of bytes or a size such as 512MB", "'" + text + "'");
        }
    }

    private static StoreException mustBe(String name, String expected, Object value) {
        return new StoreException(ErrorCode.BAD_PARAMETER, name + " must be " + expected + ", not " + value);
    }

    private static JsonNode read(Body body) {
        if (body.sizeBytes() > LIMIT_BYTES) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED, "this route's body may have " + LIMIT_BYTES + " bytes at most");
        }
        byte[] bytes = new byte[(int) body.sizeBytes()];
        body.chunks().forEach(ByteBuffer.wrap(bytes)::put);
        String charset = body.charset();
        try {
            return charset == null
                    ? JsonMapper.shared().readTree(bytes)
                    : JsonMapper.shared().readTree(decode(ByteBuffer.wrap(bytes), charset));
        } catch (JacksonException e) {
            TokenStreamLocation at = e.getLocation();
            throw new StoreException(
                    ErrorCode.BAD_JSON,
                    e.getOriginalMessage()
                            + (at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr()));
        }
    }

    private static String decode(ByteBuffer bytes, String charset) {
        try {
            String text = Charset.forName(charset).newDecoder().decode(bytes).toString();
            return text.startsWith("\uFEFF") ? text.substring(1) : text;
        } catch (CharacterCodingException e) {
            throw new StoreException(
                    ErrorCode.BAD_ENCODING, "the body is not " + charset + " at offset " + bytes.position());
        } catch (IllegalArgumentException e) {
            throw new StoreException(ErrorCode.BAD_ENCODING, "the charset '" + charset + "' is not known");
        }
    }
}
