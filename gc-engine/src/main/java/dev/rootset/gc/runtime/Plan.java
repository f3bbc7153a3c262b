package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.CellSpace;
import org.jspecify.annotations.Nullable;

/** A collector: the part of a heap that differs from one algorithm to the next. */
public interface Plan {
    PlanTraits traits();

    /** How many used bytes do not count against the capacity just now, because a flip has left them behind. */
    default long vacatedBytes() {
        return 0;
    }

    /** The space of a plan whose objects never move. Null for any other. */
    default @Nullable CellSpace cellSpace() {
        return null;
    }

    /** Buffers for one more running mutator. */
    Allocator newAllocator();

    /**
     * How mutators must read and write now. A change outside a pause reaches each of them at a safepoint, after {@link
     * Cycle#handshake} or {@link PlanContext#accessChanged}.
     */
    Access access();

    /** Runs one cycle, on the heap's cycle thread, until its garbage is reclaimed. */
    void collect(Cycle cycle);

    /** Whether the cycle under way needs a mutator that has just allocated to {@link #assist}. It must be quick. */
    default boolean wantsAssist() {
        return false;
    }

    /** Whether mutators must {@link #assist} without rest, or soon wait at the limit. It must be quick. */
    default boolean isOverdue() {
        return false;
    }

    /** Makes a running mutator do its share of the cycle for the bytes it has allocated. Returns whether it did any. */
    default boolean assist(long allocatedBytes) {
        return false;
    }

    /** Makes a running mutator that keeps writing work briefly, after {@link PlanContext#askWritersToHelp}. */
    default void help() {}

    /** The address of the object that a word points at or into, or 0. A moving plan knows only objects' starts. */
    long objectAt(long word);

    /** How many bytes from an object's start are its own. */
    long bytesOf(long object);

    /** How much of one of {@link PlanContext#pages} objects fill. */
    long filledBytes(int page);
}
