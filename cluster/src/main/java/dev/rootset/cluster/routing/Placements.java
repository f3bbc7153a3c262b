package dev.rootset.cluster.routing;

import dev.rootset.cluster.catalog.Placement;
import dev.rootset.store.StoreException;

/** Finds where a heap lives. Each method throws {@link StoreException} if there is no such heap. */
public interface Placements {
    /**
     * Finds a heap, perhaps in a stale catalog. One that was dropped a moment ago may still be found, but none of its
     * replicas will serve.
     */
    Placement placement(String heap);

    /** Finds a heap in the latest catalog. */
    Placement currentPlacement(String heap);
}
