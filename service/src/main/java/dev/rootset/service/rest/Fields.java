package dev.rootset.service.rest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.service.http.Call;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.graph.GraphSource;
import dev.rootset.store.graph.GraphSource.Token;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Quote;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/** The few fields of a body that is the server's to read, not the store's. An empty body has none, and null is absent. */
final class Fields {
    private static final int LIMIT_BYTES = 16 << 10;

    /** The bytes of white space in UTF-8, UTF-16 or UTF-32, after any byte-order mark. */
    private static final Pattern BLANK =
            Pattern.compile("(?:\\xEF\\xBB\\xBF|\\xFF\\xFE|\\x00*\\xFE\\xFF)?[\\x00 \\t\\r\\n]*");

    /** A field's value. {@code text} is a string's or a number's own, and else says what the value is. */
    private record Value(Token token, String text) {
        String describe() {
            return token == Token.STRING ? Quote.of(text) : text;
        }
    }

    private final Map<String, Value> values = new HashMap<>();

    private Fields() {}

    static Fields parse(Call call, String... known) throws IOException {
        Body body = call.bodyOfAtMost(LIMIT_BYTES);
        Fields fields = new Fields();
        if (!isBlank(body)) {
            try (Scratch scratch = new Scratch(RequestBudget.current());
                    GraphSource source = JsonEncoding.INSTANCE.source(
                            body, scratch, call.limits().nesting())) {
                fields.read(source, List.of(known));
            }
        }
        return fields;
    }

    /** Refuses any field. It is for a route that takes none, where a field would seem to have been obeyed. */
    static void refuseAny(Call call) throws IOException {
        parse(call);
    }

    @Nullable
    String text(String name) {
        Value value = values.get(name);
        if (value != null && value.token != Token.STRING) {
            throw mustBe(name, "a string", value.describe());
        }
        return value == null ? null : value.text;
    }

    String requiredText(String name) {
        required(name);
        return Objects.requireNonNull(text(name));
    }

    /** A field that is required. */
    long whole(String name) {
        Value value = required(name);
        try {
            if (value.token == Token.NUMBER) {
                return new BigDecimal(value.text).longValueExact();
            }
        } catch (ArithmeticException | NumberFormatException fractionOrHuge) {
            // Refused below.
        }
        throw mustBe(name, "a whole number below 2^63", value.describe());
    }

    @Nullable
    Long size(String name) {
        Value value = values.get(name);
        if (value == null) {
            return null;
        }
        return value.token == Token.STRING ? parseSize(name, value.text) : whole(name);
    }

    static long parseSize(String name, String text) {
        try {
            return DataSize.parse(text.toUpperCase(Locale.ROOT)).toBytes();
        } catch (IllegalArgumentException e) {
            throw mustBe(name, "a number of bytes or a size such as 512MB", Quote.of(text));
        }
    }

    private Value required(String name) {
        Value value = values.get(name);
        if (value == null) {
            throw new StoreException(ErrorCode.BAD_PARAMETER, "the field '" + name + "' is required");
        }
        return value;
    }

    /** Reads to the end before it judges the fields, so that malformed JSON is always refused as that. */
    private void read(GraphSource source, List<String> known) {
        if (source.token() != Token.START_OBJECT) {
            source.skip();
            source.finish();
            throw new StoreException(ErrorCode.BAD_PARAMETER, "the body must be a JSON object");
        }
        String unknown = null;
        for (String name; (name = source.nextMember()) != null; ) {
            Value value = valueOf(source);
            if (!known.contains(name)) {
                unknown = unknown == null ? name : unknown;
            } else if (value.token == Token.NULL) {
                values.remove(name);
            } else {
                values.put(name, value);
            }
        }
        source.finish();
        if (unknown != null) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "unknown field " + Quote.of(unknown) + "; this route takes "
                            + (known.isEmpty() ? "none" : String.join(", ", known)));
        }
    }

    private static Value valueOf(GraphSource source) {
        Token token = source.token();
        String text = switch (token) {
            case STRING -> source.shortString(ErrorCode.BAD_PARAMETER, "a field");
            case NUMBER -> source.numberText();
            case START_OBJECT -> "an object";
            case START_ARRAY -> "an array";
            default -> token.name().toLowerCase(Locale.ROOT);
        };
        source.skip();
        return new Value(token, text);
    }

    private static boolean isBlank(Body body) {
        String bytes = body.chunks().stream()
                .map(chunk -> new String(chunk, ISO_8859_1))
                .collect(Collectors.joining());
        return BLANK.matcher(bytes).matches();
    }

    private static StoreException mustBe(String name, String expected, String value) {
        return new StoreException(ErrorCode.BAD_PARAMETER, name + " must be " + expected + ", not " + value);
    }
}
