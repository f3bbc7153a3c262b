package dev.rootset.cluster.catalog;

import dev.rootset.store.HeapSettings;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a node's settings say about new heaps.
 *
 * @param replicas on how many nodes a new heap lives, if there are so many
 * @param budgetBytes what the limits of one node's heaps may add up to, or 0 for no bound
 * @param maxReplicasPerNode how many replicas a node's Java heap has room for
 */
public record PlacementRules(
        String defaultCollector, long defaultMaxBytes, int replicas, long budgetBytes, int maxReplicasPerNode) {
    /** An idle replica keeps about 1 MB of the Java heap. A busy one keeps more, and so do requests. */
    private static final long JAVA_HEAP_BYTES_PER_REPLICA = 4 << 20;

    /** How many replicas a node with this process's {@code -Xmx} may have. */
    public static int roomForReplicas() {
        return Math.clamp(Runtime.getRuntime().maxMemory() / JAVA_HEAP_BYTES_PER_REPLICA, 1, Integer.MAX_VALUE);
    }

    HeapSettings withDefaults(String name, @Nullable String collector, @Nullable Long maxBytes) {
        return new HeapSettings(
                name,
                Objects.requireNonNullElse(collector, defaultCollector),
                Objects.requireNonNullElse(maxBytes, defaultMaxBytes));
    }
}
