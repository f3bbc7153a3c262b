package dev.rootset.cluster.catalog;

import dev.rootset.cluster.raft.Member;
import dev.rootset.store.HeapSettings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One version of the list of heaps. Only the founder makes the first, and each later one is committed by the catalog's
 * own group before any node hears of it, so a node may take a higher version from anyone. A stored format.
 *
 * @param own the group that orders the versions; its id is the cluster's
 * @param heaps in name order
 */
public record Catalog(long version, Placement own, List<Placement> heaps) {
    /** What its own group is called. No heap can be. */
    public static final String NAME = "_catalog";

    /** The catalog of a new cluster, before its default heap is placed. */
    public static Catalog empty(List<Member> keepers) {
        return new Catalog(
                0, new Placement(UUID.randomUUID(), new HeapSettings(NAME, "", 0), keepers, false, null), List.of());
    }

    public UUID cluster() {
        return own.group();
    }

    /** The catalog's own group, then the heaps. */
    public List<Placement> groups() {
        return Stream.concat(Stream.of(own), heaps.stream()).toList();
    }

    /** The heap of this name that clients see. */
    public @Nullable Placement find(String name) {
        Placement key = own.withSettings(new HeapSettings(name, "", 0));
        int at = Collections.binarySearch(heaps, key, Comparator.comparing(Placement::name));
        return at >= 0 && heaps.get(at).restoringOn() == null ? heaps.get(at) : null;
    }

    public @Nullable Placement find(UUID group) {
        return heaps.stream()
                .filter(heap -> heap.group().equals(group))
                .findAny()
                .orElse(null);
    }

    public List<Placement> visible() {
        return heaps.stream().filter(heap -> heap.restoringOn() == null).toList();
    }

    /** The next version, with this heap in place of any of its name. */
    public Catalog with(Placement heap) {
        List<Placement> changed = new ArrayList<>(without(heap.name()).heaps());
        changed.add(heap);
        changed.sort(Comparator.comparing(Placement::name));
        return new Catalog(version + 1, own, List.copyOf(changed));
    }

    /** The next version, without the heap of this name. */
    public Catalog without(String name) {
        return new Catalog(
                version + 1,
                own,
                heaps.stream().filter(heap -> !heap.name().equals(name)).toList());
    }
}
