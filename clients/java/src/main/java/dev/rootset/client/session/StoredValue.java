package dev.rootset.client.session;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.Match;
import dev.rootset.client.Ref;
import dev.rootset.client.RootsetException;
import dev.rootset.client.Snapshot;
import dev.rootset.client.Stored;
import dev.rootset.client.Watch;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.bind.Binding;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;

/** The reads, updates and watches of one target as one type. */
record StoredValue<T>(Loader loader, Ref target, JavaType type) implements Stored<T> {
    @Override
    public T get() {
        Optional<T> value = loader.load(Selection.of(target)).graph().valueAs(type);
        return value.orElseThrow(() -> new RootsetException(ErrorCode.WRONG_KIND, target + " is null; use find()"));
    }

    @Override
    public Optional<T> find() {
        try {
            return loader.load(Selection.of(target)).graph().valueAs(type);
        } catch (RootsetException e) {
            if (e.code() == ErrorCode.NO_SUCH_ROOT || e.code() == ErrorCode.NO_SUCH_PATH) {
                return Optional.empty();
            }
            throw e;
        }
    }

    @Override
    public Snapshot<T> read() {
        Loader.Loaded loaded = loader.load(Selection.of(target));
        Binding binding = loaded.graph().newBinding();
        return new Read<>(binding.<T>bind(loaded.graph().value(), type), loaded.etag(), loaded.revision(), binding);
    }

    @Override
    public void update(Consumer<? super T> edit) {
        Update.inPlace(this, null, edit);
    }

    @Override
    public void update(Supplier<? extends T> initial, Consumer<? super T> edit) {
        Update.inPlace(this, initial, edit);
    }

    @Override
    public void replace(UnaryOperator<T> change) {
        Update.byResult(this, change);
    }

    @Override
    public <M> List<Match<M>> query(String jsonPath, Class<M> matchType) {
        return query(jsonPath, matchType, Selection.ALL);
    }

    @Override
    public <M> List<Match<M>> query(String jsonPath, Class<M> matchType, int limit) {
        return loader.load(Selection.matches(target, jsonPath, limit)).graph().matches(matchType);
    }

    @Override
    public Watch<Optional<T>> watch() {
        return new LiveGraph<>(loader, Selection.of(target), graph -> graph.valueAs(type), Optional.empty());
    }

    @Override
    public <M> Watch<List<Match<M>>> watchQuery(String jsonPath, Class<M> matchType) {
        Selection selection = Selection.matches(target, jsonPath, Selection.ALL);
        return new LiveGraph<>(loader, selection, graph -> graph.matches(matchType), List.of());
    }

    private record Read<T>(@Nullable T value, String etag, long revision, Binding binding) implements Snapshot<T> {
        @Override
        public Ref ref(Object instance) {
            String id = instance instanceof Ref blob
                    ? blob.toString()
                    : binding.ids().get(instance);
            if (id == null) {
                throw new IllegalArgumentException(
                        "that " + instance.getClass().getSimpleName() + " is no object of this snapshot");
            }
            return Ref.id(id);
        }

        /** The value may have cycles. */
        @Override
        public String toString() {
            return "Snapshot[revision=" + revision + ", etag=" + etag + "]";
        }
    }
}
