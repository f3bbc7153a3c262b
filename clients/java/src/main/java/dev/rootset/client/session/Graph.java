package dev.rootset.client.session;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.Match;
import dev.rootset.client.bind.Binding;
import dev.rootset.client.bind.Mapping;
import dev.rootset.client.graph.ObjectTable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;

/** A graph that has been read as maps and lists. {@code top} has its value as its only element. */
record Graph(Loader loader, ObjectTable table, List<@Nullable Object> top) {
    @Nullable
    Object value() {
        return top.get(0);
    }

    /** Each binding makes its own instances. */
    Binding newBinding() {
        return new Binding(loader.mapping(), table, blob -> {
            try (InputStream bytes = loader.backend().openBlob(blob.toString())) {
                return bytes.readAllBytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    <T> Optional<T> valueAs(JavaType type) {
        return value() == null
                ? Optional.empty()
                : Optional.ofNullable(newBinding().bind(value(), type));
    }

    /** The answer to a query. */
    <T> List<Match<T>> matches(Class<T> type) {
        Binding binding = newBinding();
        JavaType valueType = Mapping.type(type);
        List<Match<T>> matches = new ArrayList<>();
        for (Object each : (List<?>) requireNonNull(((Map<?, ?>) requireNonNull(value())).get("matches"))) {
            Map<?, ?> match = (Map<?, ?>) each;
            String path = (String) requireNonNull(match.get("path"));
            matches.add(new Match<>((String) match.get("root"), path, binding.<T>bind(match.get("value"), valueType)));
        }
        return matches;
    }
}
