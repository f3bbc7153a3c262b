package dev.rootset.client.http;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.graph.Json;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/** A JSON object whose values are kept as text, so that graphs and notes in it can go on to their own readers. */
public final class Fields {
    private final Map<String, String> values = new LinkedHashMap<>();

    private Fields() {}

    public static Fields of(String json) {
        Fields fields = new Fields();
        split(json, JsonToken.START_OBJECT, fields.values::put);
        return fields;
    }

    private static void split(String json, JsonToken start, BiConsumer<String, String> each) {
        try (JsonParser parser = Json.parser(json)) {
            if (parser.nextToken() != start) {
                throw foreign();
            }
            for (JsonToken token = parser.nextToken(); !token.isStructEnd(); token = parser.nextToken()) {
                String name = "";
                if (token == JsonToken.PROPERTY_NAME) {
                    name = parser.currentName();
                    parser.nextToken();
                }
                int from = (int) parser.currentTokenLocation().getCharOffset();
                parser.skipChildren().finishToken();
                each.accept(name, json.substring(from, (int)
                        parser.currentLocation().getCharOffset()));
            }
        } catch (JacksonException e) {
            throw foreign();
        }
    }

    private static RootsetException foreign() {
        return new RootsetException(ErrorCode.UNEXPECTED_ANSWER, "the answer is not Rootset's; check the URL");
    }

    public Set<String> names() {
        return Collections.unmodifiableSet(values.keySet());
    }

    public boolean has(String name) {
        return values.containsKey(name);
    }

    /** The field's JSON. */
    public String json(String name) {
        String json = values.get(name);
        if (json == null) {
            throw foreign();
        }
        return json;
    }

    public long number(String name) {
        return Json.number(json(name)).longValue();
    }

    public String text(String name) {
        try (JsonParser parser = Json.parser(json(name))) {
            parser.nextToken();
            return parser.getString();
        }
    }

    public @Nullable String optionalText(String name) {
        return values.getOrDefault(name, "null").equals("null") ? null : text(name);
    }

    /** The JSON of each element of an array, which may be absent. */
    public List<String> elements(String name) {
        List<String> elements = new ArrayList<>();
        split(values.getOrDefault(name, "[]"), JsonToken.START_ARRAY, (unused, json) -> elements.add(json));
        return elements;
    }

    /** An array of objects, which may be absent. */
    public Stream<Fields> objects(String name) {
        return elements(name).stream().map(Fields::of);
    }

    /** An object of strings, which may be absent. */
    public Map<String, String> texts(String name) {
        Fields object = of(values.getOrDefault(name, "{}"));
        object.values.replaceAll((key, unused) -> object.text(key));
        return Collections.unmodifiableMap(object.values);
    }
}
