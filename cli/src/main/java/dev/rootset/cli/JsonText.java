package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.graph.Json;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;

/** Pieces of JSON. */
final class JsonText {
    private JsonText() {}

    /** Jackson's own copying would round a number, or at least change its digits. */
    static void copyToken(JsonParser from, JsonGenerator to) {
        if (from.currentToken().isNumeric()) {
            to.writeNumber(from.getString());
        } else {
            to.copyCurrentEvent(from);
        }
    }

    static String quoted(String text) {
        return new String(Json.write(json -> json.writeString(text)), UTF_8);
    }

    /** A batch that does the same to each root. */
    static byte[] batch(String op, Collection<String> roots) {
        return Json.write(json -> {
            json.writeStartObject().writeArrayPropertyStart("ops");
            roots.forEach(root -> json.writeStartObject()
                    .writeStringProperty("op", op)
                    .writeStringProperty("root", root)
                    .writeEndObject());
            json.writeEndArray().writeEndObject();
        });
    }

    /** An object of those strings that are not null, given as names and values in turn. */
    static byte[] object(@Nullable String... namesAndValues) {
        return Json.write(json -> {
            json.writeStartObject();
            for (int i = 0; i < namesAndValues.length; i += 2) {
                if (namesAndValues[i + 1] != null) {
                    json.writeStringProperty(namesAndValues[i], namesAndValues[i + 1]);
                }
            }
            json.writeEndObject();
        });
    }
}
