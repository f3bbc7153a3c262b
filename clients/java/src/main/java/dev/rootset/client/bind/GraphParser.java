package dev.rootset.client.bind;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.TokenStreamContext;
import tools.jackson.core.util.SimpleStreamReadContext;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.MissingNode;
import tools.jackson.databind.node.TreeTraversingParser;

/** Shows Jackson maps and lists as tokens. The superclass lends only its conversions of scalars. */
final class GraphParser extends TreeTraversingParser {
    /** An object may be open once for each type that it is bound to. Beyond this, something is copying a cycle. */
    private static final int MAX_TIMES_OPEN = 8;

    private final Deque<Level> levels = new ArrayDeque<>();
    private final IdentityHashMap<Object, Integer> timesOpen = new IdentityHashMap<>();
    private SimpleStreamReadContext context = SimpleStreamReadContext.createRootContext(null);
    private @Nullable Object value;

    /** A container that has been begun. */
    private static final class Level {
        final Object container;
        final Iterator<?> rest;
        Binding.@Nullable Instance instance;

        Level(Object container) {
            this.container = container;
            this.rest =
                    container instanceof Map<?, ?> map ? map.entrySet().iterator() : ((List<?>) container).iterator();
        }
    }

    GraphParser(@Nullable Object top) {
        super(MissingNode.getInstance());
        levels.push(new Level(Collections.singletonList(top)));
    }

    /** The scalar that the parser is at, or the container that it has just begun. */
    @Nullable
    Object value() {
        return value;
    }

    /** Says where to keep the instance that Jackson is about to make for the container just begun. */
    void announceTo(Binding.Instance instance) {
        levels.element().instance = instance;
    }

    @Override
    public void assignCurrentValue(Object made) {
        context.assignCurrentValue(made);
        Binding.Instance instance = levels.element().instance;
        if (instance != null && instance.value == null) {
            instance.value = made;
        }
    }

    @Override
    public @Nullable Object currentValue() {
        return context.currentValue();
    }

    @Override
    public @Nullable JsonToken nextToken() {
        Level level = levels.element();
        if (hasToken(JsonToken.PROPERTY_NAME)) {
            return begin();
        }
        if (!level.rest.hasNext()) {
            return levels.size() == 1 ? _updateTokenToNull() : end();
        }
        context.valueRead();
        value = level.rest.next();
        if (level.container instanceof Map && value instanceof Map.Entry<?, ?> entry) {
            context.setCurrentName((String) entry.getKey());
            value = entry.getValue();
            return _updateToken(JsonToken.PROPERTY_NAME);
        }
        return begin();
    }

    private JsonToken begin() {
        Object container = value;
        if (!(container instanceof Map || container instanceof List)) {
            return _updateToken(currentNode().asToken());
        }
        if (timesOpen.merge(container, 1, Integer::sum) > MAX_TIMES_OPEN) {
            throw _constructReadException("A cycle cannot be read as a JsonNode, by a custom deserializer,"
                    + " or from before the property that names its object's type");
        }
        levels.push(new Level(container));
        boolean map = container instanceof Map;
        context = map ? context.createChildObjectContext(-1, -1) : context.createChildArrayContext(-1, -1);
        return _updateToken(map ? JsonToken.START_OBJECT : JsonToken.START_ARRAY);
    }

    private JsonToken end() {
        Object container = levels.pop().container;
        timesOpen.computeIfPresent(container, (unused, times) -> times == 1 ? null : times - 1);
        context = context.clearAndGetParent();
        return _updateToken(container instanceof Map ? JsonToken.END_OBJECT : JsonToken.END_ARRAY);
    }

    @Override
    public JsonParser skipChildren() {
        if (isExpectedStartObjectToken() || isExpectedStartArrayToken()) {
            end();
        }
        return this;
    }

    @Override
    public @Nullable String currentName() {
        return (isExpectedStartObjectToken() || isExpectedStartArrayToken() ? context.getParent() : context)
                .currentName();
    }

    @Override
    public @Nullable String getString() {
        return hasToken(JsonToken.PROPERTY_NAME) ? currentName() : super.getString();
    }

    @Override
    public TokenStreamContext streamReadContext() {
        return context;
    }

    @Override
    protected JsonNode currentNode() {
        JsonNodeFactory nodes = JsonNodeFactory.instance;
        if (value instanceof String text) {
            return nodes.stringNode(text);
        } else if (value instanceof Integer number) {
            return nodes.numberNode(number);
        } else if (value instanceof Long number) {
            return nodes.numberNode(number);
        } else if (value instanceof Double number) {
            return nodes.numberNode(number);
        } else if (value instanceof BigInteger number) {
            return nodes.numberNode(number);
        } else if (value instanceof BigDecimal number) {
            return nodes.numberNode(number);
        } else if (value instanceof Boolean truth) {
            return nodes.booleanNode(truth);
        } else if (value instanceof byte[] bytes) {
            return nodes.binaryNode(bytes);
        }
        return value == null ? nodes.nullNode() : nodes.pojoNode(value);
    }
}
