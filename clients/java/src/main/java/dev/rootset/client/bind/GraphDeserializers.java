package dev.rootset.client.bind;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.BeanDescription;
import tools.jackson.databind.BeanProperty;
import tools.jackson.databind.DeserializationConfig;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.deser.AbstractDeserializer;
import tools.jackson.databind.deser.BeanDeserializerBuilder;
import tools.jackson.databind.deser.ValueDeserializerModifier;
import tools.jackson.databind.deser.bean.BeanDeserializerBase;
import tools.jackson.databind.deser.jdk.UntypedObjectDeserializer;
import tools.jackson.databind.deser.std.DelegatingDeserializer;
import tools.jackson.databind.jsontype.TypeDeserializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.type.ArrayType;
import tools.jackson.databind.type.CollectionType;
import tools.jackson.databind.type.MapType;

/** Makes Jackson ask the {@link Binding} before it makes a bean, a map, a collection or an array. */
final class GraphDeserializers extends ValueDeserializerModifier {
    private static final long serialVersionUID = 1;

    private GraphDeserializers() {}

    static void addTo(SimpleModule module) {
        module.setDeserializerModifier(new GraphDeserializers())
                .addDeserializer(Object.class, new AsItIs())
                .addDeserializer(byte[].class, new Bytes())
                .addDeserializer(Ref.class, new Refs())
                .addDeserializer(Weak.class, new WeakRefs(Mapping.type(Object.class)));
    }

    /** Otherwise Jackson copies what a record does not know before it drops that, and the copy of a cycle has no end. */
    @Override
    public BeanDeserializerBuilder updateBuilder(
            DeserializationConfig config, BeanDescription.Supplier bean, BeanDeserializerBuilder builder) {
        if (!config.isEnabled(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)) {
            builder.setIgnoreUnknownProperties(true);
        }
        return builder;
    }

    @Override
    public ValueDeserializer<?> modifyDeserializer(
            DeserializationConfig config, BeanDescription.Supplier bean, ValueDeserializer<?> deserializer) {
        return deserializer instanceof BeanDeserializerBase || deserializer instanceof AbstractDeserializer
                ? new Sharing(deserializer, bean.getType())
                : deserializer;
    }

    @Override
    public ValueDeserializer<?> modifyArrayDeserializer(
            DeserializationConfig config,
            ArrayType type,
            BeanDescription.Supplier bean,
            ValueDeserializer<?> deserializer) {
        return sharing(deserializer, type);
    }

    @Override
    public ValueDeserializer<?> modifyCollectionDeserializer(
            DeserializationConfig config,
            CollectionType type,
            BeanDescription.Supplier bean,
            ValueDeserializer<?> deserializer) {
        return sharing(deserializer, type);
    }

    @Override
    public ValueDeserializer<?> modifyMapDeserializer(
            DeserializationConfig config,
            MapType type,
            BeanDescription.Supplier bean,
            ValueDeserializer<?> deserializer) {
        return sharing(deserializer, type);
    }

    /** Only Jackson's own deserializers all say what type they handle, which a delegating one needs. */
    private static ValueDeserializer<?> sharing(ValueDeserializer<?> deserializer, JavaType type) {
        return deserializer.handledType() == null ? deserializer : new Sharing(deserializer, type);
    }

    private static Binding binding(DeserializationContext context) {
        return (Binding) context.getAttribute(Binding.class);
    }

    /** The value that the parser is at, as it was read, whether or not Jackson has buffered it. */
    private static @Nullable Object take(JsonParser parser, DeserializationContext context) {
        if (parser instanceof GraphParser graph && !parser.hasToken(JsonToken.PROPERTY_NAME)) {
            Object value = graph.value();
            graph.skipChildren();
            return value;
        }
        return new UntypedObjectDeserializer(null, null).deserialize(parser, context);
    }

    private static final class Sharing extends DelegatingDeserializer {
        private final JavaType type;

        Sharing(ValueDeserializer<?> deserializer, JavaType type) {
            super(deserializer);
            this.type = type;
        }

        @Override
        protected ValueDeserializer<?> newDelegatingInstance(ValueDeserializer<?> deserializer) {
            return new Sharing(deserializer, type);
        }

        @Override
        public ValueDeserializer<?> createContextual(DeserializationContext context, @Nullable BeanProperty property) {
            return _newIfChanged(context.handleSecondaryContextualization(_delegatee, property, type));
        }

        @Override
        public @Nullable Object deserialize(JsonParser parser, DeserializationContext context) {
            return once(parser, context, () -> _delegatee.deserialize(parser, context));
        }

        @Override
        public @Nullable Object deserializeWithType(
                JsonParser parser, DeserializationContext context, TypeDeserializer types) {
            return once(parser, context, () -> _delegatee.deserializeWithType(parser, context, types));
        }

        /** The parser is past the start when the deserializer of a supertype has read the type's name, and asked already. */
        private @Nullable Object once(
                JsonParser parser, DeserializationContext context, Supplier<@Nullable Object> deserialize) {
            return parser instanceof GraphParser graph && parser.currentToken().isStructStart()
                    ? binding(context).instanceOf(graph, type, deserialize)
                    : deserialize.get();
        }
    }

    private static final class AsItIs extends ValueDeserializer<Object> {
        @Override
        public @Nullable Object deserialize(JsonParser parser, DeserializationContext context) {
            return take(parser, context);
        }
    }

    private static final class Bytes extends ValueDeserializer<byte[]> {
        @Override
        public byte[] deserialize(JsonParser parser, DeserializationContext context) {
            if (parser.hasToken(JsonToken.VALUE_STRING)) {
                return parser.getBinaryValue();
            }
            Object value = take(parser, context);
            if (value instanceof Ref blob) {
                return binding(context).bytesOf(blob);
            }
            return value instanceof byte[] bytes ? bytes : context.reportInputMismatch(byte[].class, "Expected a blob");
        }
    }

    private static final class Refs extends ValueDeserializer<Ref> {
        @Override
        public Ref deserialize(JsonParser parser, DeserializationContext context) {
            Object value = take(parser, context);
            if (value instanceof Ref ref) {
                return ref;
            }
            String id = binding(context).ids().get(value);
            return id != null ? Ref.id(id) : context.reportInputMismatch(Ref.class, "Expected a stored object");
        }
    }

    private static final class WeakRefs extends ValueDeserializer<Weak<?>> {
        private final JavaType targetType;

        WeakRefs(JavaType targetType) {
            this.targetType = targetType;
        }

        @Override
        public ValueDeserializer<?> createContextual(DeserializationContext context, @Nullable BeanProperty property) {
            return new WeakRefs(context.getContextualType().containedTypeOrUnknown(0));
        }

        @Override
        public Weak<?> deserialize(JsonParser parser, DeserializationContext context) {
            if (!(take(parser, context) instanceof Weak<?> weak)) {
                return context.reportInputMismatch(Weak.class, "Expected a weak reference");
            }
            Object target = weak.target().orElse(null);
            if (target == null) {
                return weak;
            }
            if (binding(context).isUnderConstruction(target, targetType)) {
                return Weak.to(Ref.id(requireNonNull(binding(context).ids().get(target))));
            }
            GraphParser atTarget = new GraphParser(target);
            atTarget.nextToken();
            return Weak.of(context.readValue(atTarget, targetType));
        }
    }
}
