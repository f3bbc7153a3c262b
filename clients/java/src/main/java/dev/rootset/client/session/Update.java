package dev.rootset.client.session;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.PutOption;
import dev.rootset.client.Ref;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.backend.Selection;
import dev.rootset.client.bind.Binding;
import dev.rootset.client.bind.Capture;
import dev.rootset.client.graph.BatchBody;
import dev.rootset.client.graph.Diff;
import dev.rootset.client.graph.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;

/** Optimistic read-modify-write: one batch that checks the read's ETag and patches the objects that changed. */
final class Update<T> {
    private final Loader loader;
    private final Ref target;
    private final JavaType type;
    private final UnaryOperator<T> change;
    private final boolean inPlace;

    private Update(StoredValue<T> stored, UnaryOperator<T> change, boolean inPlace) {
        this.loader = stored.loader();
        this.target = stored.target();
        this.type = stored.type();
        this.change = change;
        this.inPlace = inPlace;
    }

    static <T> void inPlace(StoredValue<T> stored, @Nullable Supplier<? extends T> initial, Consumer<? super T> edit) {
        UnaryOperator<T> change = value -> {
            edit.accept(value);
            return value;
        };
        new Update<>(stored, change, true).run(initial);
    }

    static <T> void byResult(StoredValue<T> stored, UnaryOperator<T> change) {
        new Update<>(stored, change, false).run(null);
    }

    private void run(@Nullable Supplier<? extends T> initial) {
        Backoff backoff = new Backoff(loader.timeout());
        while (true) {
            BatchBody body = attempt(initial);
            try {
                if (body != null) {
                    loader.send(body);
                }
                return;
            } catch (RootsetException e) {
                if (e.code() != ErrorCode.PRECONDITION_FAILED || !backoff.pause()) {
                    throw e;
                }
            }
        }
    }

    /** Returns null if there is nothing to write. */
    private @Nullable BatchBody attempt(@Nullable Supplier<? extends T> initial) {
        // No condition takes the ETag of a path, so a part of a root is read as the object that it is.
        Ref whole = target.pointer().isEmpty() ? target : Ref.id(loader.idOf(target));
        Loader.Loaded loaded;
        try {
            loaded = loader.load(Selection.of(whole));
        } catch (RootsetException e) {
            if (initial == null || e.code() != ErrorCode.NO_SUCH_ROOT) {
                throw e;
            }
            BatchBody body = new BatchBody();
            Object value = capture().add(change.apply(initial.get()));
            body.add(PendingBatch.putOp(whole.root().orElseThrow(), value, PutOption.ifAbsent()));
            return body;
        }
        BatchBody body = new BatchBody();
        body.add(PendingBatch.checkOp(whole, loaded.etag()));
        return edit(loaded.graph(), whole, body) ? body : null;
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean edit(Graph graph, Ref whole, BatchBody body) {
        Binding binding = graph.newBinding();
        T value = binding.bind(graph.value(), type);
        if (value == null || (inPlace && !(graph.value() instanceof Map || graph.value() instanceof List))) {
            throw new RootsetException(
                    ErrorCode.WRONG_KIND, target + " holds no map or list to edit; use replace, incr or put");
        }
        IdentityHashMap<Object, String> ids = binding.ids();
        Capture asRead = capture();
        Object storedTop = asRead.add(graph.value());
        Map<String, Node> stored = new HashMap<>();
        asRead.forEach((object, node) -> {
            node.identify(requireNonNull(ids.get(object)));
            stored.put(ids.get(object), node);
        });
        Capture before = value == graph.value() ? asRead : capture();
        Object oldTop = before.add(value);

        T result = change.apply(value);

        Capture after = capture();
        Object newTop = after.add(result);
        // Objects that the edit has unlinked count too, since other roots may hold them.
        List<Versions> objects = new ArrayList<>();
        before.forEach((instance, old) -> {
            String id = ids.get(instance);
            if (id != null) {
                // Only a large blob is missing from what was read.
                new Versions(stored.getOrDefault(id, old), old, after.addAgain(instance, before)).addTo(objects, id);
            }
        });
        if (storedTop instanceof Node top
                && oldTop instanceof Node old
                && newTop instanceof Node now
                && now.id() == null) {
            new Versions(top, old, now).addTo(objects, requireNonNull(top.id()));
        }
        Diff diff = new Diff();
        objects.forEach(each -> diff.compare(each.stored(), each.before(), each.after()));
        boolean edited = diff.writeTo(body);
        if (Diff.same(oldTop, newTop)) {
            return edited;
        }
        String root = whole.root()
                .orElseThrow(() -> new RootsetException(
                        ErrorCode.WRONG_KIND,
                        target + " is an object, so it cannot become another one or change its kind"));
        body.add(PendingBatch.putOp(root, newTop, PutOption.keepLease()));
        return true;
    }

    private Capture capture() {
        return new Capture(loader.mapping());
    }

    /** One object as it is stored, and as its instance was before and after the edit. */
    private record Versions(Node stored, Node before, Node after) {
        /** An instance that is written in another shape than it was read from counts as a new object. */
        void addTo(List<Versions> objects, String id) {
            if (stored.isLike(before)) {
                before.identify(id);
                if (before.isLike(after)) {
                    after.identify(id);
                    objects.add(this);
                }
            }
        }
    }
}
