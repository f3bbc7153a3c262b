package dev.rootset.store.heap;
import tools.jackson.databind.JsonNode;
import java.util.Map;
import java.util.List;
import java.util.HashMap;
import tools.jackson.databind.node.ObjectNode;
import static dev.rootset.store.heap.TestHeap.JSON;

/** A client's copy of a watched graph of maps: each object at depth 0, by its id. */
final class Mirror {
    final Map<String, JsonNode> objects = new HashMap<>();

    void apply(Watcher.Event event) {
        if (!event.kind().equals("changes")) {
            objects.clear();
        }
        if (!event.kind().equals("gone")) {
            objects.putAll(objectsOf(event.data()));
        }
    }

    /** The objects that an answer in the graph format, or a list of those, defines. */
    static Map<String, JsonNode> objectsOf(String answer) {
        Map<String, JsonNode> objects = new HashMap<>();
        JsonNode top = JSON.readTree(answer);
        (top.isArray() ? top : List.of(top)).forEach(value -> flatten(value, objects));
        return objects;
    }

    private static JsonNode flatten(JsonNode value, Map<String, JsonNode> objects) {
        if (!value.has("$id")) {
            return value;
        }
        ObjectNode shallow = JSON.createObjectNode();
        value.forEachEntry((key, entry) -> shallow.set(key, flatten(entry, objects)));
        objects.put(value.get("$id").asString(), shallow);
        return JSON.createObjectNode().set("$ref", value.get("$id"));
    }
}
