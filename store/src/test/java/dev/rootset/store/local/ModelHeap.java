package dev.rootset.store.local;

import dev.rootset.store.Format;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a heap should hold, as plain Java objects that one thread changes. Values are numbers, strings and nodes. */
final class ModelHeap {
    /** Stands for JSON's null, since a missing value is Java's. */
    static final Object NULL = "null";

    /** A map or an array; the keys of an array are its indexes. */
    static final class Node {
        final Map<String, Object> entries = new LinkedHashMap<>();
        final boolean array;
        long changedAt;
        /** Learnt from the first answer that shows it. */
        String id;

        Node(boolean array) {
            this.array = array;
        }

        Node with(String key, Object value) {
            entries.put(key, value);
            return this;
        }

        Node append(Object value) {
            return with(Integer.toString(entries.size()), value);
        }
    }

    long revision;
    private final Map<String, Object> roots = new HashMap<>();
    private final Map<String, Long> reboundAt = new HashMap<>();

    Set<String> rootNames() {
        return roots.keySet();
    }

    /** The value at a JSON pointer below a root, or null. */
    Object get(String root, String path) {
        Object value = roots.get(root);
        for (String step : path.isEmpty() ? new String[0] : path.substring(1).split("/")) {
            value = value instanceof Node node ? node.entries.get(step) : null;
        }
        return value;
    }

    void bind(String root, Object value) {
        roots.put(root, value);
        reboundAt.put(root, revision);
    }

    void delete(String root) {
        roots.remove(root);
    }

    /** The node at a path, which is about to be edited. */
    Node edit(String root, String path) {
        Node node = (Node) get(root, path);
        node.changedAt = revision;
        return node;
    }

    /** The revision that last changed a root's view: its value alone, or all that it reaches. */
    long changedAt(String root, boolean whole) {
        List<Node> view = reachable(Stream.of(roots.get(root)));
        return Math.max(
                reboundAt.get(root),
                view.stream()
                        .limit(whole ? view.size() : 1)
                        .mapToLong(node -> node.changedAt)
                        .max()
                        .orElse(0));
    }

    long liveObjects() {
        return reachable(roots.values().stream()).size();
    }

    static Object deepCopy(Object value) {
        IdentityHashMap<Node, Node> copies = new IdentityHashMap<>();
        List<Node> originals = reachable(Stream.of(value));
        originals.forEach(node -> copies.put(node, new Node(node.array)));
        for (Node node : originals) {
            node.entries.forEach((key, entry) ->
                    copies.get(node).with(key, entry instanceof Node n ? copies.get(n) : entry));
        }
        return value instanceof Node node ? copies.get(node) : value;
    }

    /** A root as {@link Format#TABLE} shows it. Nodes with no id yet take theirs from {@code ids}, in order. */
    String table(String root, List<String> ids) {
        List<Node> nodes = reachable(Stream.of(roots.get(root)));
        IdentityHashMap<Node, Integer> places = new IdentityHashMap<>();
        nodes.forEach(node -> places.put(node, places.size()));
        Function<Object, String> text =
                value -> value instanceof Node node ? "{\"$ref\":" + places.get(node) + "}" : value.toString();
        StringJoiner table = new StringJoiner(",", "[", "]");
        for (Node node : nodes) {
            if (node.id == null && places.get(node) < ids.size()) {
                node.id = ids.get(places.get(node));
            }
            StringBuilder element = new StringBuilder("{\"$id\":\"" + node.id + '"');
            if (node.array) {
                element.append(node.entries.values().stream()
                        .map(text)
                        .collect(Collectors.joining(",", ",\"$values\":[", "]")));
            } else {
                node.entries.forEach((key, value) -> element.append(",\"" + key + "\":" + text.apply(value)));
            }
            table.add(element.append('}'));
        }
        return nodes.isEmpty() ? "[" + roots.get(root) + "]" : table.toString();
    }

    /** In breadth-first order. */
    private static List<Node> reachable(Stream<Object> starts) {
        Set<Node> seen = new HashSet<>();
        List<Node> order = new ArrayList<>();
        Consumer<Object> meet = value -> {
            if (value instanceof Node node && seen.add(node)) {
                order.add(node);
            }
        };
        starts.forEach(meet);
        for (int next = 0; next < order.size(); next++) {
            order.get(next).entries.values().forEach(meet);
        }
        return order;
    }
}
