package dev.rootset.client.graph;

import dev.rootset.client.Ref;
import dev.rootset.client.Weak;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The objects of one local graph, by id. Several answers can be read into it: an object that comes again is refilled in
 * place, and a reference to one that has not come yet is a {@link Ref} until it does.
 */
public final class ObjectTable {
    private Map<String, Object> objects = new HashMap<>();

    /** What was known before {@link #forget}. Its contents are out of date, and only the instances are used again. */
    private Map<String, Object> former = Map.of();

    private final Map<String, List<Placeholder>> waiting = new LinkedHashMap<>();
    private List<WeakSlot> weakSlots = new ArrayList<>();
    private Set<String> largeBlobs = new HashSet<>();
    private int sizeAfterPruning;

    private record Placeholder(Slot slot, Ref ref) {}

    private record WeakSlot(Slot slot, String id, Weak<?> value) {}

    /** Reads an answer. Its value is the only element of the list, where it may still replace a stub. */
    public List<@Nullable Object> read(String json) {
        return new GraphReader(this).read(json);
    }

    /** The ids that are referred to and have not come, other than those of large blobs. */
    public List<String> stubs() {
        return List.copyOf(waiting.keySet());
    }

    public boolean isStub(String id) {
        return waiting.containsKey(id);
    }

    /** Leaves the references to a stub as they are, since it is a large blob. */
    public void markLargeBlob(String id) {
        largeBlobs.add(id);
        abandon(id);
    }

    /** Leaves the references to a stub as they are. */
    public void abandon(String id) {
        waiting.remove(id);
    }

    /** The id of each object. */
    public IdentityHashMap<Object, String> ids() {
        IdentityHashMap<Object, String> ids = new IdentityHashMap<>(objects.size());
        objects.forEach((id, object) -> ids.put(object, id));
        return ids;
    }

    /** Points each weak reference at its target if that is in the table, and else at the target's id. */
    public void linkWeakReferences() {
        List<WeakSlot> current = new ArrayList<>();
        for (WeakSlot weak : weakSlots) {
            Object target = objects.get(weak.id());
            Weak<?> linked = target == null ? Weak.to(Ref.id(weak.id())) : Weak.of(target);
            if (weak.slot().replace(weak.value(), linked)) {
                current.add(new WeakSlot(weak.slot(), weak.id(), linked));
            }
        }
        weakSlots = current;
    }

    /** Comes before a whole new value, so that what that leaves out is fetched rather than taken from the last one. */
    public void forget() {
        if (!objects.isEmpty()) {
            former = objects;
        }
        objects = new HashMap<>();
        waiting.clear();
        weakSlots.clear();
        sizeAfterPruning = 0;
    }

    /**
     * Drops the objects that {@code top} does not reach. That takes a walk, so it waits until the table has doubled,
     * unless a weak reference needs to know now.
     */
    public void prune(List<@Nullable Object> top) {
        former = Map.of();
        if (weakSlots.isEmpty() && size() <= 2 * sizeAfterPruning) {
            return;
        }
        Set<Object> reached = Collections.newSetFromMap(new IdentityHashMap<>());
        Set<String> reachedBlobs = new HashSet<>();
        Deque<Object> toVisit = new ArrayDeque<>(List.of(top));
        reached.add(top);
        while (!toVisit.isEmpty()) {
            Object container = toVisit.pop();
            for (Object value : container instanceof Map<?, ?> map ? map.values() : (List<?>) container) {
                if (value instanceof Ref ref && largeBlobs.contains(ref.toString())) {
                    reachedBlobs.add(ref.toString());
                } else if (value instanceof byte[]) {
                    reached.add(value);
                } else if ((value instanceof Map || value instanceof List) && reached.add(value)) {
                    toVisit.push(value);
                }
            }
        }
        objects.values().removeIf(object -> !reached.contains(object));
        weakSlots.removeIf(weak -> !reached.contains(weak.slot().container()));
        largeBlobs = reachedBlobs;
        sizeAfterPruning = size();
    }

    int size() {
        return objects.size() + largeBlobs.size();
    }

    /** The instance for an id whose contents are about to be read: the one that it had, or else {@code fresh}. */
    Object define(String id, Object fresh) {
        Object object = objects.computeIfAbsent(id, unused -> former.getOrDefault(id, fresh));
        List<Placeholder> placeholders = waiting.remove(id);
        if (placeholders != null) {
            placeholders.forEach(placeholder -> placeholder.slot().replace(placeholder.ref(), object));
        }
        return object;
    }

    void refer(Slot slot, String id) {
        Object object = objects.get(id);
        if (object != null) {
            slot.set(object);
            return;
        }
        Ref ref = Ref.id(id);
        slot.set(ref);
        if (!largeBlobs.contains(id)) {
            waiting.computeIfAbsent(id, unused -> new ArrayList<>()).add(new Placeholder(slot, ref));
        }
    }

    void referWeakly(Slot slot, String id) {
        Weak<?> weak = Weak.to(Ref.id(id));
        slot.set(weak);
        weakSlots.add(new WeakSlot(slot, id, weak));
    }
}
