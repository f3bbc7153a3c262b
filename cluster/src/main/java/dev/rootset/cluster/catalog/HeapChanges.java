package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.settings.HeapRules;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Works out the catalog that a request about a heap leads to. A refusal is a {@link StoreException}.
 *
 * @param candidates the nodes that may be given a replica
 * @param up whether a node answers
 */
public record HeapChanges(Catalog catalog, PlacementRules rules, List<Member> candidates, Predicate<String> up) {
    /**
     * The outcome of a request, which may have changed nothing.
     *
     * @param catalog the resulting catalog
     * @param heap the heap that it is about
     * @param created whether that heap is new
     */
    public record Change(Catalog catalog, Placement heap, boolean created) {
        /** The outcome of a change that concerns no heap. */
        public static Change to(Catalog catalog) {
            return new Change(catalog, catalog.own(), false);
        }
    }

    public Change put(String name, @Nullable String collector, @Nullable Long maxBytes) {
        Placement old = catalog.find(name);
        if (old == null) {
            return place(UUID.randomUUID(), rules.withDefaults(name, collector, maxBytes), null);
        }
        HeapRules.checkSameCollector(old.settings(), collector);
        if (maxBytes == null || maxBytes == old.settings().maxBytes()) {
            return new Change(catalog, old, false);
        }
        Placement heap = old.withSettings(new HeapSettings(name, old.settings().collector(), maxBytes));
        if (maxBytes > old.settings().maxBytes()) {
            heap.nodes().forEach(new Placer(catalog, heap.settings(), rules)::checkBudget);
        }
        return new Change(catalog.with(heap), heap, false);
    }

    public Change drop(String name) {
        Placement heap = catalog.find(name);
        if (heap == null) {
            throw HeapRules.noSuchHeap(name);
        }
        return new Change(catalog.without(name), heap, false);
    }

    /** Places a heap that clients do not see yet. Whoever takes the name meanwhile displaces it. May be repeated. */
    public Change beginRestore(UUID group, HeapSettings settings, String restoringOn) {
        if (catalog.find(settings.name()) != null) {
            throw HeapRules.heapExists(settings.name());
        }
        NodeChanges.requireUpgraded(catalog, "a restore");
        Placement begun = catalog.find(group);
        return begun == null ? place(group, settings, restoringOn) : new Change(catalog, begun, true);
    }

    public Change endRestore(UUID group, String name, boolean keep) {
        Placement heap = catalog.find(group);
        if (heap == null) {
            throw displaced(name);
        }
        if (heap.restoringOn() == null) {
            return new Change(catalog, heap, true);
        }
        return new Change(keep ? catalog.with(heap.restored()) : catalog.without(name), heap, keep);
    }

    public static StoreException displaced(String name) {
        return new StoreException(
                ErrorCode.HEAP_EXISTS, "another request made a heap '" + name + "' while this one was being restored");
    }

    private Change place(UUID group, HeapSettings settings, @Nullable String restoringOn) {
        List<Member> founders = new Placer(catalog, settings, rules).choose(candidates, up);
        Placement heap = Placement.founded(group, settings, founders, restoringOn != null, restoringOn);
        return new Change(catalog.with(heap), heap, true);
    }
}
