package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.graph.Json;
import dev.rootset.client.http.Fields;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.UnexpectedEndOfInputException;
import tools.jackson.core.json.JsonFactory;

/** Reads JSON Lines in any encoding of Unicode and with any line ends, and finds the root and the value of each line. */
final class JsonLines implements AutoCloseable {
    /** Four times the server's default limit for a body. It keeps a file that is one endless line from filling the memory. */
    private static final int MAX_LINE_BYTES = 256 << 20;

    private static final JsonFactory FACTORY = Json.FACTORY
            .rebuild()
            .streamReadConstraints(Json.FACTORY
                    .streamReadConstraints()
                    .rebuild()
                    .maxStringLength(MAX_LINE_BYTES)
                    .maxNameLength(MAX_LINE_BYTES)
                    .maxNumberLength(MAX_LINE_BYTES)
                    .maxNestingDepth(100_000)
                    .build())
            .build();

    private final InputStream input;
    private final @Nullable String key;
    private @Nullable JsonParser parser;
    private long number = 1;

    /** The value is JSON in which nothing but white space and escapes differs from the file. */
    record Line(long number, String name, String value) {}

    /** With a {@code key}, that field names the line. Without, a line is {@code {"root","value"}}. */
    JsonLines(InputStream input, @Nullable String key) {
        this.input = input;
        this.key = key;
    }

    /** The number of the line that was last read or refused. */
    long number() {
        return number;
    }

    /** Returns null at the end. */
    @Nullable
    Line next() {
        String json = nextJson();
        if (json == null) {
            return null;
        }
        Fields fields = Fields.of(json);
        if (key != null) {
            return new Line(number, name(fields, key), json);
        }
        if (!fields.names().equals(Set.of("root", "value"))) {
            throw bad("it is not {\"root\",\"value\"}, so --key must say which of its fields names the root: "
                    + listed(fields));
        }
        return new Line(number, name(fields, "root"), fields.json("value"));
    }

    private @Nullable String nextJson() {
        boolean begun = false;
        try {
            JsonParser from = parser != null ? parser : FACTORY.createParser(ObjectReadContext.empty(), input);
            parser = from;
            JsonToken first = from.nextToken();
            if (first == null) {
                return null;
            }
            begun = true;
            number = from.currentTokenLocation().getLineNr();
            if (first != JsonToken.START_OBJECT) {
                throw bad("it is not a JSON object"
                        + (first == JsonToken.START_ARRAY ? "; jq -c '.[]' turns an array into lines" : ""));
            }
            return copy(from);
        } catch (JacksonException e) {
            TokenStreamLocation at = e.getLocation();
            boolean located = at != null && at.getLineNr() > 0;
            number = !begun && located ? at.getLineNr() : number;
            boolean unfinished = e instanceof UnexpectedEndOfInputException || (located && at.getLineNr() > number);
            throw bad(
                    unfinished && begun
                            ? "its JSON is not complete"
                            : withoutAdvice(e.getOriginalMessage())
                                    + (located ? ", near column " + at.getColumnNr() : ""));
        }
    }

    /** Jackson ends some messages with the name of a switch that only a programmer could set. */
    private static String withoutAdvice(String message) {
        return message.replaceFirst("(: enable `| \\(not recognized as one since ).*", "");
    }

    private static String copy(JsonParser from) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JsonGenerator to = FACTORY.createGenerator(ObjectWriteContext.empty(), bytes)) {
            JsonText.copyToken(from, to);
            while (!from.streamReadContext().inRoot()) {
                from.nextToken();
                JsonText.copyToken(from, to);
                if (bytes.size() > MAX_LINE_BYTES) {
                    throw new RootsetException(
                            ErrorCode.LIMIT_EXCEEDED, "it is longer than " + Table.size(MAX_LINE_BYTES));
                }
            }
        }
        return bytes.toString(UTF_8);
    }

    private static String name(Fields fields, String field) {
        if (!fields.has(field)) {
            throw bad("it has no field \"" + field + "\", only " + listed(fields));
        }
        String json = fields.json(field);
        if (!json.startsWith("\"") && !json.matches("-?[0-9]+")) {
            throw bad("its \"" + field + "\" is neither text nor a whole number");
        }
        if (json.equals("\"\"")) {
            throw bad("its \"" + field + "\" is empty");
        }
        return fields.text(field);
    }

    private static String listed(Fields fields) {
        return fields.names().stream().limit(10).map(JsonText::quoted).collect(Collectors.joining(", ", "[", "]"));
    }

    private static RootsetException bad(String cause) {
        return new RootsetException(ErrorCode.BAD_JSON, cause);
    }

    @Override
    public void close() throws IOException {
        input.close();
    }
}
