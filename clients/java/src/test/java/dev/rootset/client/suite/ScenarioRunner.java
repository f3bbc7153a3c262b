package dev.rootset.client.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.client.Batch;
import dev.rootset.client.Lease;
import dev.rootset.client.Match;
import dev.rootset.client.PutOption;
import dev.rootset.client.Ref;
import dev.rootset.client.Rootset;
import dev.rootset.client.Stored;
import dev.rootset.client.Watch;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import tools.jackson.databind.JsonNode;

/** Runs the steps that clients/scenarios/README.md describes. */
final class ScenarioRunner {
    private final Rootset db;
    private Lease lease;
    private Iterator<Object> watched;

    ScenarioRunner(Rootset db) {
        this.db = db;
    }

    void run(JsonNode steps) {
        for (JsonNode step : steps) {
            if (step.has("error")) {
                assertThat(Suite.codeOf(() -> perform(step)).code())
                        .as("%s", step)
                        .isEqualTo(text(step, "error"));
                continue;
            }
            Object result = perform(step);
            if (step.has("expect")) {
                Object expected = new Notation().value(step.get("expect"));
                assertThat(Isomorphism.difference(result, expected))
                        .as("%s", step)
                        .isEmpty();
            }
        }
    }

    private Object perform(JsonNode step) {
        String kind = kind(step);
        String root = text(step, kind);
        Notation values = new Notation();
        return switch (kind) {
            case "put" -> db.put(root, values.value(step.get("value")), options(step));
            case "get" ->
                db.at(Ref.root(root, text(step, "path")), Object.class).read().value();
            case "delete" -> db.delete(root);
            case "deletePrefix" -> db.deletePrefix(root);
            case "roots" -> db.roots(root).toList();
            case "patch" -> db.patch(root, values.value(step.get("with")));
            case "incr" -> db.incr(root, text(step, "path"), (Number) values.value(step.get("by")));
            case "query" -> plain(db.query(root, text(step, "jsonpath"), Object.class));
            case "queryRoots" -> plain(db.queryRoots(root, text(step, "jsonpath"), Object.class));
            case "batch" -> batch(step.get(kind), values);
            case "update" -> update(root, step);
            case "blob" -> blob(root, step.get("size").intValue());
            case "lease" -> leased(step);
            case "watch" -> watch(root, step);
            case "sees" -> awaitValue(values.value(step.get(kind)));
            case "clean" -> clean(root.equals("failing"));
            case "gc" -> db.gc();
            case "sleep" -> sleep(step.get(kind).doubleValue());
            default -> throw new AssertionError("unknown step " + kind);
        };
    }

    private PutOption[] options(JsonNode step) {
        List<PutOption> options = new ArrayList<>();
        step.forEachEntry((key, value) -> {
            switch (key) {
                case "ttlSeconds" -> options.add(PutOption.ttl(Duration.ofSeconds(value.longValue())));
                case "evictable" -> options.add(PutOption.evictable());
                case "ifAbsent" -> options.add(PutOption.ifAbsent());
                case "leased" -> options.add(PutOption.lease(lease));
                default -> assertThat(key).isIn("put", "value", "error");
            }
        });
        return options.toArray(PutOption[]::new);
    }

    private static List<Object> plain(List<Match<Object>> matches) {
        List<Object> maps = new ArrayList<>();
        for (Match<Object> match : matches) {
            Map<String, Object> map = new HashMap<>(Map.of("path", match.path()));
            map.put("value", match.value());
            Optional.ofNullable(match.root()).ifPresent(root -> map.put("root", root));
            maps.add(map);
        }
        return maps;
    }

    private Object batch(JsonNode ops, Notation values) {
        Batch batch = db.batch();
        List<Supplier<Optional<Object>>> gets = new ArrayList<>();
        for (JsonNode op : ops) {
            String root = text(op, kind(op));
            switch (kind(op)) {
                case "put" -> batch.put(root, values.value(op.get("value")), options(op));
                case "patch" -> batch.patch(Ref.root(root), values.value(op.get("with")));
                case "delete" -> batch.delete(root);
                case "get" -> gets.add(batch.get(Ref.root(root, text(op, "path")), Object.class));
                case "finalizer" -> batch.finalizer(values.value(op.get("finalizer")), values.value(op.get("note")));
                default -> throw new AssertionError("unknown op " + op);
            }
        }
        batch.commit();
        return gets.stream().map(get -> get.get().orElse(Notation.ABSENT)).toList();
    }

    private Object update(String root, JsonNode step) {
        Supplier<List<String>> etags = () -> step.path("leaves")
                .valueStream()
                .map(other -> db.at(Ref.root(other.stringValue()), Object.class)
                        .read()
                        .etag())
                .toList();
        List<String> before = etags.get();
        AtomicInteger calls = new AtomicInteger();
        Consumer<Object> edit = top -> {
            if (calls.getAndIncrement() == 0) {
                run(step.path("meanwhile"));
            }
            Notation values = new Notation();
            step.get("edits").forEach(each -> edit(top, each, values));
        };
        Stored<Object> stored = db.at(Ref.root(root), Object.class);
        try {
            if (step.has("initial")) {
                stored.update(() -> new Notation().value(step.get("initial")), edit);
            } else {
                stored.update(edit);
            }
        } finally {
            assertThat(calls).hasValue(step.path("calls").asInt(1));
        }
        assertThat(etags.get()).isEqualTo(before);
        return null;
    }

    @SuppressWarnings("unchecked")
    private static void edit(Object top, JsonNode edit, Notation values) {
        String kind = kind(edit);
        List<String> place = place(edit.get(kind));
        if (kind.equals("each")) {
            ((List<Map<String, Object>>) at(top, place))
                    .forEach(map -> map.put(text(edit, "key"), values.value(edit.get("to"))));
            return;
        }
        String key = place.get(place.size() - 1);
        Object container = at(top, place.subList(0, place.size() - 1));
        Object value = edit.has("toPlace")
                ? at(top, place(edit.get("toPlace")))
                : kind.equals("remove") ? null : values.value(edit.get(kind.equals("set") ? "to" : "value"));
        switch (kind + (container instanceof List ? " element" : " key")) {
            case "set key" -> ((Map<String, Object>) container).put(key, value);
            case "remove key" -> ((Map<String, Object>) container).remove(key);
            case "set element" -> ((List<Object>) container).set(Integer.parseInt(key), value);
            case "insert element" -> ((List<Object>) container).add(Integer.parseInt(key), value);
            case "remove element" -> ((List<Object>) container).remove(Integer.parseInt(key));
            default -> throw new AssertionError("unknown edit " + edit);
        }
    }

    private static List<String> place(JsonNode keys) {
        return keys.valueStream()
                .flatMap(key -> Notation.repeated(key).stream())
                .toList();
    }

    private static Object at(Object top, List<String> place) {
        Object value = top;
        for (String key : place) {
            value = value instanceof List<?> list ? list.get(Integer.parseInt(key)) : ((Map<?, ?>) value).get(key);
        }
        return value;
    }

    private Object blob(String root, int size) {
        byte[] bytes = new byte[size];
        for (int i = 0; i < size; i++) {
            bytes[i] = (byte) (i % 251);
        }
        db.put(root, Map.of("file", db.putBlob(new ByteArrayInputStream(bytes), null)));
        try (InputStream download = db.openBlob(db.get(root, Attachment.class).file())) {
            assertThat(Arrays.mismatch(download.readAllBytes(), bytes)).isEqualTo(-1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return null;
    }

    record Attachment(Ref file) {}

    private Object leased(JsonNode step) {
        try (Lease held = db.lease(Duration.ofSeconds(step.get("lease").longValue()))) {
            lease = held;
            run(step.get("steps"));
        }
        return null;
    }

    private Object watch(String root, JsonNode step) {
        Stored<Object> stored = db.at(Ref.root(root), Object.class);
        if (step.has("jsonpath")) {
            return follow(stored.watchQuery(text(step, "jsonpath"), Object.class), ScenarioRunner::plain, step);
        }
        return follow(stored.watch(), value -> value.orElse(Notation.ABSENT), step);
    }

    private <V> Object follow(Watch<V> watch, Function<V, Object> shown, JsonNode step) {
        try (watch) {
            watched =
                    StreamSupport.stream(watch.spliterator(), false).map(shown).iterator();
            run(step.get("steps"));
        }
        return null;
    }

    /** If the value never comes, the test's timeout ends this. */
    private Object awaitValue(Object expected) {
        Object seen;
        do {
            seen = watched.next();
        } while (Isomorphism.difference(seen, expected).isPresent());
        return seen;
    }

    private Object clean(boolean failing) {
        List<Object> notes = new ArrayList<>();
        if (failing) {
            RuntimeException failure = new IllegalArgumentException("the handler fails");
            assertThatThrownBy(() -> db.cleanPending(Object.class, event -> {
                        throw failure;
                    }))
                    .isSameAs(failure);
        } else {
            db.cleanPending(Object.class, event -> notes.add(event.note()));
        }
        notes.sort(Comparator.comparing(String::valueOf));
        return notes;
    }

    private static Object sleep(double seconds) {
        try {
            Thread.sleep((long) (seconds * 1000));
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
        return null;
    }

    private static String kind(JsonNode step) {
        return step.propertyNames().iterator().next();
    }

    private static String text(JsonNode step, String key) {
        return step.path(key).isString() ? step.get(key).stringValue() : "";
    }
}
