package dev.rootset.client.suite;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/** Edits any of the objects of a graph, and links them at random. */
final class RandomEdits {
    private static final List<String> KEYS = List.of("a", "b", "c", "d", "e", "$id", "$$ref", "x/~", "");

    private final Random random;
    private final List<Object> objects = new ArrayList<>();

    RandomEdits(Random random, Object top) {
        this.random = random;
        Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        objects.add(top);
        seen.add(top);
        for (int i = 0; i < objects.size(); i++) {
            for (Object value : objects.get(i) instanceof Map<?, ?> map ? map.values() : (List<?>) objects.get(i)) {
                if ((value instanceof Map || value instanceof List) && seen.add(value)) {
                    objects.add(value);
                }
            }
        }
    }

    @SuppressWarnings("unchecked")
    void make() {
        for (int edits = random.nextInt(12); edits > 0; edits--) {
            Object object = pick(objects);
            if (object instanceof List) {
                edit((List<Object>) object);
            } else if (random.nextInt(5) == 0) {
                ((Map<String, Object>) object).remove(pick(KEYS));
            } else {
                ((Map<String, Object>) object).put(pick(KEYS), value());
            }
        }
    }

    private void edit(List<Object> list) {
        int at = random.nextInt(list.size() + 1);
        switch (at == list.size() ? 0 : random.nextInt(5)) {
            case 0 -> list.addAll(at, Collections.nCopies(1 + random.nextInt(8), value()));
            case 1 -> list.set(at, value());
            case 2 ->
                list.subList(at, Math.min(list.size(), at + 1 + random.nextInt(2)))
                        .clear();
            case 3 -> list.add(at, value());
            default -> Collections.swap(list, at, random.nextInt(list.size()));
        }
    }

    private Object value() {
        return switch (random.nextInt(8)) {
            case 0, 1 -> pick(objects);
            case 2, 3 -> fresh(new LinkedHashMap<>());
            case 4 -> fresh(new ArrayList<>());
            case 5 -> new byte[] {(byte) random.nextInt(2)};
            default -> pick(Arrays.asList(null, true, 1, 1.5, "1", ""));
        };
    }

    private Object fresh(Object object) {
        objects.add(object);
        return object;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
