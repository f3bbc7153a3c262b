package dev.rootset.client.bind;

import java.lang.reflect.Type;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.AnnotationIntrospector;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.ObjectMapper;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.cfg.MapperBuilder;
import tools.jackson.databind.cfg.MapperConfig;
import tools.jackson.databind.introspect.Annotated;
import tools.jackson.databind.introspect.AnnotationIntrospectorPair;
import tools.jackson.databind.introspect.ObjectIdInfo;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.type.TypeFactory;

/** A client's Jackson configuration. The mapper is built at its first use, since maps and lists need none. */
public final class Mapping {
    private static final TypeFactory TYPES = TypeFactory.createDefaultInstance();

    private final @Nullable ObjectMapper given;
    private @Nullable ObjectMapper plain;
    private @Nullable ObjectMapper graph;

    public Mapping(@Nullable ObjectMapper given) {
        this.given = given;
    }

    public static JavaType type(Type type) {
        return TYPES.constructType(type);
    }

    /** For JSON that is no graph, such as a finalizer's note. */
    public synchronized ObjectMapper plain() {
        if (plain == null) {
            plain = (given != null ? given : JsonMapper.shared())
                    .rebuild()
                    .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
                    .build();
        }
        return plain;
    }

    synchronized ObjectMapper graph() {
        if (graph == null) {
            SimpleModule module = new SimpleModule("rootset");
            GraphSerializers.addTo(module);
            GraphDeserializers.addTo(module);
            MapperBuilder<?, ?> builder = (given != null ? given : JsonMapper.shared()).rebuild();
            graph = builder.addModule(module)
                    .annotationIntrospector(new WithoutObjectIds(builder.annotationIntrospector()))
                    .disable(SerializationFeature.WRAP_ROOT_VALUE, SerializationFeature.FAIL_ON_SELF_REFERENCES)
                    .disable(DeserializationFeature.UNWRAP_ROOT_VALUE, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                    .build();
        }
        return graph;
    }

    /** Ignores {@code @JsonIdentityInfo}, which would store a number where the store can keep a reference. */
    private static final class WithoutObjectIds extends AnnotationIntrospectorPair {
        private static final long serialVersionUID = 1;

        WithoutObjectIds(AnnotationIntrospector annotations) {
            super(annotations, nopInstance());
        }

        @Override
        public @Nullable ObjectIdInfo findObjectIdInfo(MapperConfig<?> config, Annotated annotated) {
            return null;
        }

        @Override
        public @Nullable ObjectIdInfo findObjectReferenceInfo(
                MapperConfig<?> config, Annotated annotated, @Nullable ObjectIdInfo info) {
            return null;
        }
    }
}
