package dev.rootset.gc.toolbox;

import dev.rootset.gc.Mutator;

/** Cleans up after an unreachable object. A heap's finalizers run one at a time, on a thread of their own. */
@FunctionalInterface
public interface Finalizer {
    /** When a finalizer is due. */
    enum Order {
        /**
         * What the object reaches is finalized only after it. Ordered objects on a cycle are therefore never finalized
         * or collected, though an object may point at itself.
         */
        ORDERED,
        /** As in Java: what the object reaches may be finalized before it, and cycles are no obstacle. */
        UNORDERED
    }

    /**
     * The object and all that it reaches are intact, and live on if this makes them reachable again. The mutator is
     * running, and is closed afterwards. An exception is logged.
     */
    void run(Mutator mutator, long object);
}
