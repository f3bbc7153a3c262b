package dev.rootset.cluster.wire;

import dev.rootset.store.graph.GraphEncoding;
import dev.rootset.store.json.JsonEncoding;
import java.util.HashMap;
import java.util.Map;
import java.util.ServiceLoader;

/** Names a {@link GraphEncoding} to another node, which knows JSON and those that {@link ServiceLoader} finds. */
final class Encodings {
    private static final Map<String, GraphEncoding> BY_NAME = find();

    private Encodings() {}

    static GraphEncoding named(String name) {
        GraphEncoding encoding = BY_NAME.get(name);
        if (encoding == null) {
            throw Values.unknown(name);
        }
        return encoding;
    }

    private static Map<String, GraphEncoding> find() {
        Map<String, GraphEncoding> byName = new HashMap<>();
        byName.put(nameOf(JsonEncoding.INSTANCE), JsonEncoding.INSTANCE);
        for (GraphEncoding encoding : ServiceLoader.load(GraphEncoding.class, Encodings.class.getClassLoader())) {
            byName.put(nameOf(encoding), encoding);
        }
        return Map.copyOf(byName);
    }

    static String nameOf(GraphEncoding encoding) {
        return encoding.getClass().getSimpleName();
    }
}
