package dev.rootset.client.graph;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A place in a map or a list that was read. It is meant for a value that is known only later. */
record Slot(Object container, Object key) {
    /** Null also if the container has shrunk since. */
    @Nullable
    Object get() {
        if (container instanceof List<?> list) {
            return (int) key < list.size() ? list.get((int) key) : null;
        }
        return ((Map<?, ?>) container).get(key);
    }

    /** Sets the value, or appends it to a list that ends just here. */
    @SuppressWarnings("unchecked") // The reader makes every container.
    void set(@Nullable Object value) {
        if (!(container instanceof List<?> list)) {
            ((Map<Object, @Nullable Object>) container).put(key, value);
        } else if ((int) key == list.size()) {
            ((List<@Nullable Object>) list).add(value);
        } else {
            ((List<@Nullable Object>) list).set((int) key, value);
        }
    }

    /** Replaces the value unless the slot has been given another since, and says whether it did. */
    @SuppressWarnings("ReferenceEquality")
    boolean replace(Object expected, Object value) {
        boolean unchanged = get() == expected;
        if (unchanged) {
            set(value);
        }
        return unchanged;
    }
}
