package dev.rootset.gc.managed;

import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;

/** A heap whose owner knows its objects well enough to help the collector. Every heap of this engine is one. */
public interface ManagedHeap extends Heap {
    /** The size of the pages that hold objects or the weak table, with the free cells in them. */
    long pageBytes();

    /** How much of the limit objects can fill. A copying collector keeps the rest to copy into. */
    long capacityBytes();

    /**
     * Runs a full cycle, and returns the size of the survivors from before it began. Unlike the live bytes, that has none
     * of the garbage that mutators made meanwhile. It is the figure that the limit goes by.
     */
    long collectAndMeasure();

    /** Whether every pause is abandoned at the pause target, so that taking a mutator never means a long wait. */
    boolean boundsPauses();

    /** Whether reserving this many bytes would succeed now, with no wait for a cycle. */
    boolean hasRoomFor(long bytes);

    /**
     * From now on stores are no reason for a cycle, and allocation only in bulk: the owner calls {@link #noteDrop} after
     * whatever may have made garbage that should be found soon.
     */
    void awaitReportedDrops();

    void noteDrop();

    /**
     * Sets what to call, on a timer's thread, when a {@link Defragmentation} would give back enough pages to be worth its
     * time. It must be quick. It is never called where the collector moves objects.
     */
    void whenFragmented(Runnable request);

    /**
     * Chooses the sparse pages to empty. One defragmentation may be open at a time. A safepoint.
     *
     * @param thorough whether to pack everything as tightly as can be, and not only what allocation is not filling anyway
     */
    Defragmentation defragment(Mutator mutator, boolean thorough);
}
