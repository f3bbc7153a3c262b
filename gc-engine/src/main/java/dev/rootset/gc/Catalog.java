package dev.rootset.gc;

import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

/** Finds the collectors by name at run time, so that this package depends on none of those that implement it. */
final class Catalog {
    static final Map<String, Function<HeapConfig, Heap>> COLLECTORS = load();

    private Catalog() {}

    @SuppressWarnings("unchecked")
    private static Map<String, Function<HeapConfig, Heap>> load() {
        try {
            Object catalog = Class.forName("dev.rootset.gc.catalog.Collectors")
                    .getConstructor()
                    .newInstance();
            return ((Supplier<Map<String, Function<HeapConfig, Heap>>>) catalog).get();
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the engine's collectors are missing", e);
        }
    }
}
