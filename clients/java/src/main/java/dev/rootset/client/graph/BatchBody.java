package dev.rootset.client.graph;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.Ref;
import dev.rootset.client.RootsetException;
import dev.rootset.client.Weak;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/**
 * Builds the body of a batch. New objects are written where they are first met, and labelled if something else names them.
 *
 * <p>What lies too deep to nest goes into a flat table, and so do stored objects whose contents are replaced. Such a table
 * is put under a root of a random name, and deleted again, just before the op that needs it. So nobody sees it, and its
 * references to roots mean what they would in that op.
 */
public final class BatchBody {
    /** How many objects may enclose one that is written in place. It bounds the recursion here. */
    private static final int MAX_DEPTH = 50;

    /** A Merge Patch has to nest, since a reference would replace rather than merge. */
    private static final int MAX_MERGE_DEPTH = 400;

    /** A Merge Patch repeats a map that it holds twice, so a small graph could unfold without end. */
    private static final int MAX_MERGE_MAPS = 5_000_000;

    private final List<Map<String, @Nullable Object>> ops = new ArrayList<>();
    private final Deque<Node> table = new ArrayDeque<>();
    private final Set<Node> reached = new HashSet<>();
    private final Set<Node> written = new HashSet<>();
    private final Map<Node, String> labels = new HashMap<>();
    private int mergeMaps;

    /** For each op that was written, the index of the one that it was written for. */
    private final List<Integer> origins = new ArrayList<>();

    /** JSON that goes into an op as it is. */
    public record Raw(String json) {}

    /**
     * Adds an op, or nests one in another as {@code patch} does. A field is a value of a {@link Node}, a {@link Raw}, or a
     * map or list of those that is part of the request's own structure.
     */
    public void add(Map<String, @Nullable Object> op) {
        ops.add(op);
    }

    /** The fields that say what an op is and what it works on. More can be added. */
    public static Map<String, @Nullable Object> op(String kind, Ref target) {
        Map<String, @Nullable Object> op = new LinkedHashMap<>();
        op.put("op", kind);
        if (target.root().isPresent() && target.pointer().isEmpty()) {
            op.put("root", target.root().get());
        } else {
            op.put("id", target.toString());
        }
        return op;
    }

    /** What to give an op's {@code patch}, for the node of a JSON Patch or a Merge Patch. */
    public Object patch(Node patch) {
        List<@Nullable Object> steps = patch.list();
        if (steps == null) {
            return merge(patch, 0);
        }
        List<@Nullable Object> literal = new ArrayList<>();
        steps.forEach(step -> literal.add(step instanceof Node node && node.map() != null ? node.map() : step));
        return literal;
    }

    private Object merge(Node patch, int depth) {
        Map<String, @Nullable Object> entries = patch.map();
        if (entries == null) {
            return patch;
        }
        if (depth > MAX_MERGE_DEPTH || ++mergeMaps > MAX_MERGE_MAPS) {
            throw new IllegalArgumentException("a Merge Patch may not hold a cycle of maps, or unfold past "
                    + MAX_MERGE_DEPTH + " levels or " + MAX_MERGE_MAPS + " maps; add such a value with a JSON Patch");
        }
        Map<String, @Nullable Object> literal = new LinkedHashMap<>();
        entries.forEach((key, value) ->
                literal.put(Keys.escaped(key), value instanceof Node node ? merge(node, depth + 1) : value));
        return literal;
    }

    /** Replaces the contents of the stored object whose id the node has. */
    public void replace(Node stored) {
        table.add(stored);
    }

    /** The label of a new object, by which ops can name it and the answer gives its id. */
    public String label(Node node) {
        return labels.computeIfAbsent(node, unused -> Integer.toString(labels.size(), Character.MAX_RADIX));
    }

    /**
     * Writes the body, once.
     *
     * @throws IllegalArgumentException if a weak reference or a label leads to an object that no value holds
     */
    public byte[] toBytes() {
        labelSharedObjects();
        return Json.write(json -> {
            json.writeStartObject().writeArrayPropertyStart("ops");
            for (int index = 0; index < ops.size(); index++) {
                Map<String, @Nullable Object> op = ops.get(index);
                byte[] text = Json.write(alone -> write(alone, op, 0));
                if (!table.isEmpty()) {
                    writeTable(json);
                    origins.addAll(List.of(index, index));
                }
                json.writeRawValue(new String(text, UTF_8));
                origins.add(index);
            }
            json.writeEndArray().writeEndObject();
        });
    }

    /** The same refusal, with the index that its op has among those that were added. */
    public RootsetException inOwnTerms(RootsetException refusal) {
        if (refusal.op().isEmpty() || origins.size() == ops.size()) {
            return refusal;
        }
        int op = origins.get(refusal.op().getAsInt());
        String detail = refusal.detail().replaceFirst("^op [0-9]+", "op " + op);
        return new RootsetException(refusal.codeName(), detail, op, refusal);
    }

    private void writeTable(JsonGenerator json) {
        String scratch = "~" + UUID.randomUUID();
        json.writeStartObject().writeStringProperty("op", "put").writeStringProperty("root", scratch);
        json.writeArrayPropertyStart("value");
        while (!table.isEmpty()) {
            define(json, table.remove(), 0);
        }
        json.writeEndArray().writeEndObject();
        write(json, op("delete", Ref.root(scratch)), 0);
    }

    private void labelSharedObjects() {
        Deque<Collection<? extends @Nullable Object>> toVisit = new ArrayDeque<>();
        toVisit.add(ops);
        table.forEach(stored -> toVisit.add(stored.values()));
        while (!toVisit.isEmpty()) {
            for (Object value : toVisit.remove()) {
                if (value instanceof Node node && node.id() == null) {
                    if (reached.add(node)) {
                        toVisit.add(node.values());
                    } else {
                        label(node);
                    }
                } else if (value instanceof Weak<?> weak) {
                    weak.target()
                            .map(Node.class::cast)
                            .filter(node -> node.id() == null)
                            .ifPresent(this::label);
                } else if (value instanceof Map<?, ?> literal) {
                    toVisit.add(literal.values());
                } else if (value instanceof List<?> literal) {
                    toVisit.add(literal);
                }
            }
        }
        if (!reached.containsAll(labels.keySet())) {
            throw new IllegalArgumentException("a weak reference or a finalizer names an object that no value of this"
                    + " write holds; name a stored object by its Ref");
        }
    }

    private void write(JsonGenerator json, @Nullable Object value, int depth) {
        if (value instanceof Node node) {
            writeNode(json, node, depth);
        } else if (value instanceof Ref ref) {
            form(json, "$ref", ref.toString());
        } else if (value instanceof Weak<?> weak) {
            Optional<String> target = weak.target().map(node -> nameOf((Node) node));
            form(json, "$weak", target.or(() -> weak.ref().map(Ref::toString)).orElse(null));
        } else if (value instanceof Map<?, ?> literal) {
            json.writeStartObject();
            literal.forEach((key, field) -> write(json.writeName((String) key), field, depth + 1));
            json.writeEndObject();
        } else if (value instanceof List<?> literal) {
            writeElements(json, literal, depth);
        } else if (value instanceof Raw raw) {
            json.writeRawValue(raw.json());
        } else if (value instanceof Number number) {
            json.writeNumber(number.toString());
        } else if (value instanceof Boolean truth) {
            json.writeBoolean(truth);
        } else {
            json.writeString((String) value);
        }
    }

    private void writeNode(JsonGenerator json, Node node, int depth) {
        boolean first = node.id() == null && written.add(node);
        if (first && depth <= MAX_DEPTH) {
            define(json, node, depth);
            return;
        }
        if (first) {
            table.add(node);
        }
        form(json, "$ref", nameOf(node));
    }

    private void define(JsonGenerator json, Node node, int depth) {
        String name = node.id() != null ? node.id() : labels.get(node);
        Map<String, @Nullable Object> map = node.map();
        List<@Nullable Object> list = node.list();
        if (list != null && name == null) {
            writeElements(json, list, depth);
            return;
        }
        json.writeStartObject();
        if (name != null) {
            json.writeStringProperty("$id", name);
        }
        if (map != null) {
            map.forEach((key, value) -> write(json.writeName(Keys.escaped(key)), value, depth + 1));
        } else if (list != null) {
            writeElements(json.writeName("$values"), list, depth);
        } else {
            json.writeBinaryProperty("$blob", node.bytes());
        }
        json.writeEndObject();
    }

    private void writeElements(JsonGenerator json, List<?> elements, int depth) {
        json.writeStartArray();
        elements.forEach(element -> write(json, element, depth + 1));
        json.writeEndArray();
    }

    private String nameOf(Node node) {
        String id = node.id();
        return id != null ? id : label(node);
    }

    private static void form(JsonGenerator json, String key, @Nullable String target) {
        json.writeStartObject().writeStringProperty(key, target).writeEndObject();
    }
}
