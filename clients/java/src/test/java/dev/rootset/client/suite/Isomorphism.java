package dev.rootset.client.suite;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Compares graphs of maps and lists, with their sharing and cycles. */
final class Isomorphism {
    private final IdentityHashMap<Object, Object> forward = new IdentityHashMap<>();
    private final IdentityHashMap<Object, Object> backward = new IdentityHashMap<>();
    private final Deque<Pair> toCompare = new ArrayDeque<>();

    private record Pair(Object actual, Object expected, Object key) {}

    private Isomorphism() {}

    /** The first difference, if there is one. */
    static Optional<String> difference(Object actual, Object expected) {
        Isomorphism check = new Isomorphism();
        check.toCompare.add(new Pair(actual, expected, "the top"));
        while (!check.toCompare.isEmpty()) {
            Pair pair = check.toCompare.remove();
            if (!check.agrees(pair.actual(), pair.expected())) {
                return Optional.of("at " + pair.key() + ": " + show(pair.actual()) + ", not " + show(pair.expected()));
            }
        }
        return Optional.empty();
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean agrees(Object actual, Object expected) {
        if (expected instanceof Map || expected instanceof List) {
            if (forward.containsKey(actual) || backward.containsKey(expected)) {
                return forward.get(actual) == expected;
            }
            forward.put(actual, expected);
            backward.put(expected, actual);
        }
        if (actual instanceof Map<?, ?> a && expected instanceof Map<?, ?> e) {
            e.forEach((key, value) -> toCompare.add(new Pair(a.get(key), value, key)));
            return a.keySet().equals(e.keySet());
        } else if (actual instanceof List<?> a && expected instanceof List<?> e) {
            for (int i = 0; i < Math.min(a.size(), e.size()); i++) {
                toCompare.add(new Pair(a.get(i), e.get(i), i));
            }
            return a.size() == e.size();
        } else if (actual instanceof Weak<?> a && expected instanceof Weak<?> e) {
            return toCompare.add(new Pair(target(a), target(e), "a weak reference"));
        } else if (actual instanceof Number && expected instanceof Number) {
            return new BigDecimal(actual.toString()).compareTo(new BigDecimal(expected.toString())) == 0;
        }
        return Notation.ANY_STORED.equals(expected) ? actual instanceof Ref : Objects.deepEquals(expected, actual);
    }

    private static Object target(Weak<?> weak) {
        return weak.target().isPresent() ? weak.target().get() : weak.ref().orElse(null);
    }

    private static String show(Object value) {
        if (value instanceof Map<?, ?> map) {
            return "a map of " + map.keySet();
        }
        return value instanceof List<?> list ? "a list of " + list.size() : String.valueOf(value);
    }
}
