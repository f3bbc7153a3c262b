package dev.rootset.client.graph;

import dev.rootset.client.Weak;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/** Reads one answer into a table. The server writes a form's {@code $} keys before any other. */
final class GraphReader {
    private final ObjectTable table;
    private final Deque<Open> open = new ArrayDeque<>();

    /** A container that is being filled. The {@code $values} of a list are {@code wrapped} in a JSON object. */
    private record Open(Object container, boolean wrapped) {}

    GraphReader(ObjectTable table) {
        this.table = table;
    }

    List<@Nullable Object> read(String json) {
        List<@Nullable Object> top = new ArrayList<>(1);
        open.push(new Open(top, false));
        try (JsonParser parser = Json.parser(json)) {
            JsonToken token = parser.nextToken();
            while (token != null) {
                token = step(token, parser);
            }
        }
        return top;
    }

    /** Takes one entry or one end of a container, and returns the token after it. */
    private @Nullable JsonToken step(JsonToken token, JsonParser parser) {
        if (token.isStructEnd()) {
            if (open.pop().wrapped()) {
                parser.nextToken();
            }
            return parser.nextToken();
        }
        Object container = open.element().container();
        Slot slot;
        if (container instanceof List<?> list) {
            slot = new Slot(list, list.size());
        } else {
            slot = new Slot(container, Keys.unescaped(parser.currentName()));
            parser.nextToken();
        }
        switch (parser.currentToken()) {
            case START_OBJECT -> {
                return beginObject(slot, parser);
            }
            case START_ARRAY -> enter(slot, new ArrayList<>(), false);
            case VALUE_STRING -> slot.set(parser.getString());
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> slot.set(Json.number(parser));
            case VALUE_TRUE, VALUE_FALSE -> slot.set(parser.getBooleanValue());
            default -> slot.set(null);
        }
        return parser.nextToken();
    }

    private JsonToken beginObject(Slot slot, JsonParser parser) {
        String key = parser.nextName();
        if ("$id".equals(key)) {
            return beginStoredObject(slot, parser.nextStringValue(), parser);
        } else if ("$ref".equals(key)) {
            table.refer(slot, parser.nextStringValue());
        } else if ("$weak".equals(key)) {
            String id = parser.nextStringValue();
            if (id == null) {
                slot.set(Weak.cleared());
            } else {
                table.referWeakly(slot, id);
            }
        } else {
            // Only what wraps the matches of a query has no id.
            enter(slot, new LinkedHashMap<>(), false);
            return parser.currentToken();
        }
        parser.nextToken();
        return parser.nextToken();
    }

    private JsonToken beginStoredObject(Slot slot, String id, JsonParser parser) {
        String key = parser.nextName();
        if ("$values".equals(key)) {
            parser.nextToken();
            enter(slot, table.define(id, new ArrayList<>()), true);
        } else if ("$blob".equals(key)) {
            parser.nextToken();
            slot.set(table.define(id, parser.getBinaryValue()));
            parser.nextToken();
        } else {
            enter(slot, table.define(id, new LinkedHashMap<>()), false);
            return parser.currentToken();
        }
        return parser.nextToken();
    }

    private void enter(Slot slot, Object container, boolean wrapped) {
        if (container instanceof List<?> list) {
            list.clear();
        } else {
            ((Map<?, ?>) container).clear();
        }
        slot.set(container);
        open.push(new Open(container, wrapped));
    }
}
