package dev.rootset.client.bind;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Ref;
import dev.rootset.client.graph.ObjectTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.exc.MismatchedInputException;

/**
 * Makes instances from the maps and lists of one graph: one for each object and type. Jackson announces an instance as soon
 * as it has made it, so a cycle can lead back to one that is still being filled.
 */
public final class Binding {
    private final Mapping mapping;
    private final ObjectTable table;
    private final Function<Ref, byte[]> download;
    private final IdentityHashMap<Object, List<Instance>> instances = new IdentityHashMap<>();
    private final SegmentedStack stack = new SegmentedStack();
    private final Map<Ref, byte[]> downloads = new HashMap<>();
    private @Nullable IdentityHashMap<Object, String> ids;

    /** What an object was bound to as some type. The value is null, or a builder, until a constructor has run. */
    static final class Instance {
        final JavaType type;

        @Nullable
        Object value;

        boolean finished;

        Instance(JavaType type) {
            this.type = type;
        }

        boolean serves(JavaType wanted) {
            List<JavaType> parameters = wanted.getBindings().getTypeParameters();
            return wanted.getRawClass().isInstance(value)
                    && (parameters.isEmpty()
                            || parameters.equals(type.getBindings().getTypeParameters()));
        }
    }

    /** With {@code download}, a {@code byte[]} can take a blob that is too large to come with its graph. */
    public Binding(Mapping mapping, ObjectTable table, Function<Ref, byte[]> download) {
        this.mapping = mapping;
        this.table = table;
        this.download = download;
    }

    /** A value of the graph as that type. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // The callers have the type as a Class<T>.
    public <T> @Nullable T bind(@Nullable Object value, JavaType type) {
        if (fitsAsItIs(value, type)) {
            return (T) value;
        }
        try (stack) {
            return mapping.graph()
                    .readerFor(type)
                    .withAttribute(Binding.class, this)
                    .readValue(new GraphParser(value));
        }
    }

    /** The id of each object that was read, and of each instance that has been made from one. */
    public IdentityHashMap<Object, String> ids() {
        if (ids == null) {
            ids = table.ids();
        }
        return ids;
    }

    /** Maps and lists of anything are handed out as they were read, which keeps every kind of sharing. */
    static boolean fitsAsItIs(@Nullable Object value, JavaType type) {
        if (type.isJavaLangObject()) {
            return true;
        }
        JavaType keys = type.getKeyType();
        return type.isContainerType()
                && type.getRawClass().isInstance(value)
                && type.getContentType().isJavaLangObject()
                && type.getContentTypeHandler() == null
                && (keys == null || keys.getRawClass().isAssignableFrom(String.class));
    }

    /** The instance for the object that the parser has just begun, which {@code deserialize} makes if there is none. */
    @Nullable
    Object instanceOf(GraphParser parser, JavaType type, Supplier<@Nullable Object> deserialize) {
        Object object = requireNonNull(parser.value());
        if (fitsAsItIs(object, type)) {
            parser.skipChildren();
            return object;
        }
        List<Instance> known = instances.computeIfAbsent(object, unused -> new ArrayList<>(1));
        for (Instance instance : known) {
            if (instance.serves(type)) {
                parser.skipChildren();
                return instance.value;
            }
        }
        if (isUnderConstruction(object, type)) {
            throw MismatchedInputException.from(
                    parser,
                    type,
                    "A cycle leads back to a " + type.toCanonical()
                            + " before its constructor can be called. Give that class a constructor with no arguments");
        }
        Instance instance = new Instance(type);
        known.add(instance);
        parser.announceTo(instance);
        Object made = stack.call(deserialize);
        instance.value = made;
        instance.finished = true;
        String id = ids().get(object);
        if (made != null && id != null) {
            ids().putIfAbsent(made, id);
        }
        return made;
    }

    /** Whether the object is being bound to that type, and has no instance yet. */
    boolean isUnderConstruction(Object object, JavaType type) {
        return instances.getOrDefault(object, List.of()).stream()
                .anyMatch(instance -> !instance.finished && instance.type.equals(type) && !instance.serves(type));
    }

    byte[] bytesOf(Ref blob) {
        byte[] bytes = downloads.computeIfAbsent(blob, download);
        ids().put(bytes, blob.toString());
        return bytes;
    }
}
