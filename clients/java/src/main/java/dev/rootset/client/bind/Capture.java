package dev.rootset.client.bind;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import dev.rootset.client.graph.Node;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.JacksonSerializable;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.jsontype.TypeSerializer;
import tools.jackson.databind.util.RawValue;
import tools.jackson.databind.util.TokenBuffer;

/**
 * The state of an application's objects at one moment, as {@link Node}s: one for each instance. An instance is serialized
 * by itself, with nodes in place of the objects that it holds, and those wait in a queue. So no depth needs a stack.
 */
public final class Capture {
    private final Mapping mapping;
    private final IdentityHashMap<Object, Entry> entries = new IdentityHashMap<>();
    private final Deque<Entry> unfilled = new ArrayDeque<>();
    private @Nullable ObjectWriter writer;

    /** How Jackson writes an instance in the place where it was found. */
    interface Serializer {
        void write(Object instance, JsonGenerator json, SerializationContext context);
    }

    /** An instance and its node. A plain map or list has no serializer. */
    private record Entry(
            Object instance, Node node, @Nullable Serializer serializer) {}

    public Capture(Mapping mapping) {
        this.mapping = mapping;
    }

    /**
     * Captures a value and all that it holds, and returns what a node would hold for it.
     *
     * @throws IllegalArgumentException if it has a number that JSON lacks
     */
    public @Nullable Object add(@Nullable Object value) {
        Object captured = valueOf(value, "the top");
        fillNodes();
        return captured;
    }

    /** Captures an instance as an earlier capture did, unless this one has it already. */
    public Node addAgain(Object instance, Capture earlier) {
        Node node =
                nodeOf(instance, requireNonNull(earlier.entries.get(instance)).serializer());
        fillNodes();
        return node;
    }

    /** The node of an instance, if it has been captured. */
    public @Nullable Node find(Object instance) {
        Entry entry = entries.get(instance);
        return entry == null ? null : entry.node();
    }

    public void forEach(BiConsumer<Object, Node> action) {
        entries.values().forEach(entry -> action.accept(entry.instance(), entry.node()));
    }

    Node nodeOf(Object instance, @Nullable Serializer serializer) {
        Entry entry = entries.get(instance);
        if (entry == null) {
            entry = new Entry(instance, new Node(), serializer);
            unfilled.add(entry);
            if (!isEmptyConstant(instance)) {
                entries.put(instance, entry);
            }
        }
        return entry.node();
    }

    /** Every {@code List.of()} is one instance, but whoever writes it twice does not mean one stored list. */
    private static boolean isEmptyConstant(Object instance) {
        boolean empty = instance instanceof Collection<?> collection
                ? collection.isEmpty()
                : instance instanceof Map<?, ?> map && map.isEmpty();
        String name = instance.getClass().getName();
        return empty
                && (name.startsWith("java.util.ImmutableCollections") || name.startsWith("java.util.Collections$"));
    }

    private void fillNodes() {
        while (!unfilled.isEmpty()) {
            Entry entry = unfilled.remove();
            Serializer serializer = entry.serializer();
            if (serializer == null) {
                entry.node().fill(contentsOf(entry.instance()));
            } else if (serialize(entry.instance(), serializer) instanceof Node made) {
                entry.node().fillFrom(made);
            } else {
                throw new IllegalArgumentException("Jackson is set to write a "
                        + entry.instance().getClass().getName() + " as a scalar");
            }
        }
    }

    private Object contentsOf(Object plain) {
        if (plain instanceof byte[] bytes) {
            return bytes.clone();
        }
        if (plain instanceof List<?> list) {
            List<@Nullable Object> elements = new ArrayList<>(list.size());
            list.forEach(element -> elements.add(valueOf(element, elements.size())));
            return elements;
        }
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        ((Map<?, ?>) plain).forEach((key, value) -> values.put((String) key, valueOf(value, key)));
        return values;
    }

    /** The place is a key or an index, for messages. */
    private @Nullable Object valueOf(@Nullable Object value, Object place) {
        if (value instanceof Double || value instanceof Float) {
            if (!Double.isFinite(((Number) value).doubleValue())) {
                throw new IllegalArgumentException("JSON has no number " + value + ", at " + place);
            }
            return value;
        }
        if (value == null || isKeptAsItIs(value)) {
            return value;
        }
        if (value instanceof Weak<?> weak) {
            return weak.target().isEmpty() ? weak : weakTo(weak.target().get(), place);
        }
        return isPlain(value)
                ? nodeOf(value, null)
                : serialize(value, (instance, json, context) -> context.writeValue(json, instance));
    }

    private Weak<?> weakTo(Object target, Object place) {
        if (valueOf(target, place) instanceof Node node) {
            return Weak.of(node);
        }
        throw new IllegalArgumentException("a weak reference must lead to an object and not a scalar, at " + place);
    }

    private static boolean isKeptAsItIs(Object value) {
        return value instanceof String
                || value instanceof Boolean
                || value instanceof Integer
                || value instanceof Long
                || value instanceof BigInteger
                || value instanceof BigDecimal
                || value instanceof Ref
                || value instanceof Node;
    }

    /** A subclass of the application's may have annotations, so only the JDK's collections bypass Jackson. */
    private static boolean isPlain(Object value) {
        if (value instanceof byte[]) {
            return true;
        }
        return value.getClass().getName().startsWith("java.util.")
                && (value instanceof List
                        || (value instanceof Map<?, ?> map
                                && map.keySet().stream().allMatch(String.class::isInstance)));
    }

    private @Nullable Object serialize(Object instance, Serializer serializer) {
        if (writer == null) {
            writer = mapping.graph().writer().withAttribute(Capture.class, this);
        }
        Recording recording = new Recording(instance, serializer);
        writer.writeValue(TokenBuffer.forGeneration(), recording);
        try (JsonParser tokens = requireNonNull(recording.tokens).asParser()) {
            tokens.nextToken();
            return read(tokens, instance.getClass().getSimpleName());
        }
    }

    /** It recurses only as deep as a custom serializer did when it wrote the tokens. */
    private @Nullable Object read(JsonParser tokens, String place) {
        return switch (tokens.currentToken()) {
            case START_OBJECT -> {
                Map<String, @Nullable Object> values = new LinkedHashMap<>();
                for (String key = tokens.nextName(); key != null; key = tokens.nextName()) {
                    tokens.nextToken();
                    values.put(key, read(tokens, key));
                }
                yield Node.of(values);
            }
            case START_ARRAY -> {
                List<@Nullable Object> elements = new ArrayList<>();
                while (tokens.nextToken() != JsonToken.END_ARRAY) {
                    elements.add(read(tokens, place));
                }
                yield Node.of(elements);
            }
            default -> valueOf(scalar(tokens), place);
        };
    }

    private static @Nullable Object scalar(JsonParser tokens) {
        return switch (tokens.currentToken()) {
            case VALUE_STRING -> tokens.getString();
            case VALUE_NUMBER_INT -> tokens.getBigIntegerValue();
            case VALUE_NUMBER_FLOAT -> tokens.getNumberValueExact();
            case VALUE_TRUE, VALUE_FALSE -> tokens.getBooleanValue();
            case VALUE_EMBEDDED_OBJECT -> {
                if (tokens.getEmbeddedObject() instanceof RawValue) {
                    throw new IllegalArgumentException(
                            "raw JSON cannot be part of a graph, at " + tokens.currentName());
                }
                yield tokens.getEmbeddedObject();
            }
            default -> null;
        };
    }

    /** Runs a serializer in a context of the mapper's, and keeps its tokens. */
    private static final class Recording extends JacksonSerializable.Base {
        private final Object instance;
        private final Serializer serializer;
        private @Nullable TokenBuffer tokens;

        Recording(Object instance, Serializer serializer) {
            this.instance = instance;
            this.serializer = serializer;
        }

        @Override
        public void serialize(JsonGenerator unused, SerializationContext context) {
            tokens = context.bufferForValueConversion();
            serializer.write(instance, tokens, context);
        }

        @Override
        public void serializeWithType(JsonGenerator unused, SerializationContext context, TypeSerializer types) {
            serialize(unused, context);
        }
    }
}
