package dev.rootset.client.bind;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.BeanDescription;
import tools.jackson.databind.BeanProperty;
import tools.jackson.databind.SerializationConfig;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.jsontype.TypeSerializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.BeanPropertyWriter;
import tools.jackson.databind.ser.ValueSerializerModifier;
import tools.jackson.databind.ser.bean.BeanSerializerBase;
import tools.jackson.databind.ser.std.DelegatingSerializer;
import tools.jackson.databind.ser.std.StdContainerSerializer;
import tools.jackson.databind.type.ArrayType;
import tools.jackson.databind.type.CollectionType;
import tools.jackson.databind.type.MapType;
import tools.jackson.databind.util.NameTransformer;

/** Makes Jackson hand each bean, map, collection and array to the {@link Capture}, and write its node in its place. */
final class GraphSerializers extends ValueSerializerModifier {
    private static final long serialVersionUID = 1;

    private GraphSerializers() {}

    static void addTo(SimpleModule module) {
        module.setSerializerModifier(new GraphSerializers());
        for (Class<?> type : List.of(Ref.class, Weak.class, byte[].class)) {
            module.addSerializer(type, new Embedding());
        }
    }

    @Override
    public ValueSerializer<?> modifySerializer(
            SerializationConfig config, BeanDescription.Supplier bean, ValueSerializer<?> serializer) {
        return serializer instanceof BeanSerializerBase ? new Deferring(serializer) : serializer;
    }

    @Override
    public ValueSerializer<?> modifyArraySerializer(
            SerializationConfig config, ArrayType type, BeanDescription.Supplier bean, ValueSerializer<?> serializer) {
        // Jackson writes these two as scalars.
        return type.hasRawClass(byte[].class) || type.hasRawClass(char[].class) ? serializer : container(serializer);
    }

    @Override
    public ValueSerializer<?> modifyCollectionSerializer(
            SerializationConfig config,
            CollectionType type,
            BeanDescription.Supplier bean,
            ValueSerializer<?> serializer) {
        return container(serializer);
    }

    @Override
    public ValueSerializer<?> modifyMapSerializer(
            SerializationConfig config, MapType type, BeanDescription.Supplier bean, ValueSerializer<?> serializer) {
        return container(serializer);
    }

    /** A serializer of the application's, or one for {@code @JsonValue}, may write anything, so it is left alone. */
    private static ValueSerializer<?> container(ValueSerializer<?> serializer) {
        return serializer.getClass().getName().startsWith("tools.jackson.databind.ser.jdk.")
                ? new Deferring(serializer)
                : serializer;
    }

    private static final class Embedding extends ValueSerializer<Object> {
        @Override
        public void serialize(Object value, JsonGenerator json, SerializationContext context) {
            json.writeEmbeddedObject(value);
        }

        @Override
        public void serializeWithType(
                Object value, JsonGenerator json, SerializationContext context, TypeSerializer types) {
            serialize(value, json, context);
        }
    }

    private static final class Deferring extends DelegatingSerializer {
        Deferring(ValueSerializer<?> serializer) {
            super(serializer);
        }

        @Override
        protected ValueSerializer<Object> newDelegatingInstance(ValueSerializer<?> serializer) {
            return new Deferring(serializer);
        }

        /** The properties of an unwrapped bean belong to the one around it, so it has no node. */
        @Override
        public ValueSerializer<Object> unwrappingSerializer(NameTransformer names) {
            return _delegatee instanceof BeanSerializerBase ? _delegatee.unwrappingSerializer(names) : this;
        }

        /** Jackson passes on a property's {@code @JsonTypeInfo} only to a container's serializer that it can see. */
        @Override
        public ValueSerializer<?> createContextual(SerializationContext context, @Nullable BeanProperty property) {
            ValueSerializer<?> serializer = context.handleSecondaryContextualization(_delegatee, property);
            if (serializer instanceof StdContainerSerializer<?> container
                    && property instanceof BeanPropertyWriter writer
                    && writer.getSerializationType() != null
                    && writer.getSerializationType().getContentTypeHandler() instanceof TypeSerializer types) {
                serializer = container.withValueTypeSerializer(types);
            }
            return _newIfChanged(serializer);
        }

        @Override
        public void serialize(Object value, JsonGenerator json, SerializationContext context) {
            defer(value, json, context, _delegatee::serialize);
        }

        @Override
        public void serializeWithType(
                Object value, JsonGenerator json, SerializationContext context, TypeSerializer types) {
            defer(
                    value,
                    json,
                    context,
                    (instance, out, later) -> _delegatee.serializeWithType(instance, out, later, types));
        }

        private static void defer(
                Object value, JsonGenerator json, SerializationContext context, Capture.Serializer how) {
            json.writeEmbeddedObject(((Capture) context.getAttribute(Capture.class)).nodeOf(value, how));
        }
    }
}
