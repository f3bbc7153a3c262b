package dev.rootset.cluster;

import dev.rootset.cluster.catalog.Catalog;
import dev.rootset.cluster.catalog.Placement;
import dev.rootset.cluster.catalog.Placer;
import dev.rootset.cluster.raft.Member;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.settings.HeapRules;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The changes that the catalog's leader makes to it. */
final class Registrar {
    /**
     * A committed change, or none that was needed.
     *
     * @param catalog what came of it
     * @param heap the heap that it was about
     * @param created whether that is new
     */
    record Change(Catalog catalog, Placement heap, boolean created) {}

    private final Node node;
    private final CatalogCopy copy;

    Registrar(Node node, CatalogCopy copy) {
        this.node = node;
        this.copy = copy;
    }

    Catalog current() {
        return copy.current();
    }

    Change put(String name, @Nullable String collector, @Nullable Long maxBytes) {
        return copy.change(catalog -> {
            Placement old = catalog.find(name);
            if (old == null) {
                Placement heap = place(catalog, UUID.randomUUID(), withDefaults(name, collector, maxBytes), null);
                return new Change(catalog.with(heap), heap, true);
            }
            HeapRules.checkSameCollector(old.settings(), collector);
            if (maxBytes == null || maxBytes == old.settings().maxBytes()) {
                return new Change(catalog, old, false);
            }
            Placement heap =
                    old.withSettings(new HeapSettings(name, old.settings().collector(), maxBytes));
            if (maxBytes > old.settings().maxBytes()) {
                placer(catalog, heap.settings()).checkRoom(heap.founders());
            }
            return new Change(catalog.with(heap), heap, false);
        });
    }

    Change drop(String name) {
        return copy.change(catalog -> {
            Placement heap = catalog.find(name);
            if (heap == null) {
                throw HeapRules.noSuchHeap(name);
            }
            return new Change(catalog.without(name), heap, false);
        });
    }

    /** Places a heap that clients do not see yet. Whoever takes the name meanwhile displaces it. May be repeated. */
    Change beginRestore(UUID group, HeapSettings settings, String restoringOn) {
        return copy.change(catalog -> {
            if (catalog.find(settings.name()) != null) {
                throw HeapRules.heapExists(settings.name());
            }
            Placement begun = catalog.find(group);
            if (begun != null) {
                return new Change(catalog, begun, true);
            }
            Placement heap = place(catalog, group, settings, restoringOn);
            return new Change(catalog.with(heap), heap, true);
        });
    }

    Change endRestore(UUID group, String name, boolean keep) {
        return copy.change(catalog -> {
            Placement heap = catalog.find(group);
            if (heap == null) {
                throw displaced(name);
            }
            if (heap.restoringOn() == null) {
                return new Change(catalog, heap, true);
            }
            return new Change(keep ? catalog.with(heap.restored()) : catalog.without(name), heap, keep);
        });
    }

    static StoreException displaced(String name) {
        return new StoreException(
                ErrorCode.HEAP_EXISTS, "another request made a heap '" + name + "' while this one was being restored");
    }

    /** The first catalog of a cluster whose nodes have all been heard from. */
    Catalog found(String defaultHeap) {
        List<Member> all = node.members();
        Catalog empty = Catalog.empty(
                all.subList(0, Math.min(all.size(), Math.max(3, node.config().replicas()))));
        return empty.with(place(empty, UUID.randomUUID(), withDefaults(defaultHeap, null, null), null));
    }

    private HeapSettings withDefaults(String name, @Nullable String collector, @Nullable Long maxBytes) {
        ClusterConfig.Storage storage = node.config().storage();
        return new HeapSettings(
                name,
                Objects.requireNonNullElse(collector, storage.defaultCollector()),
                Objects.requireNonNullElse(maxBytes, storage.defaultMaxBytes()));
    }

    private Placement place(Catalog catalog, UUID group, HeapSettings settings, @Nullable String restoringOn) {
        List<Member> founders = placer(catalog, settings)
                .choose(node.members(), node::isUp, node.config().replicas());
        return new Placement(group, settings, founders, restoringOn != null, restoringOn);
    }

    private Placer placer(Catalog catalog, HeapSettings settings) {
        return new Placer(catalog, settings, node.config().storage().memoryBudgetBytes());
    }
}
