package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;

/** A collector: the part of a heap that differs from one algorithm to the next. */
public interface Plan {
    /** Whether it has minor cycles. */
    boolean generational();

    /** Whether it can still call off a cycle when the reaper is asked. */
    boolean canSpareCondemned();

    /** Whether mutators stand still for all of a cycle's tracing, so that it need not start early. */
    default boolean stopsTheWorld() {
        return false;
    }

    /** How many bytes of objects fit under a limit, once the room to copy into is set aside. */
    default long capacityBytes(long maxBytes) {
        return maxBytes;
    }

    /** How many used bytes do not count against the capacity just now, because a flip has left them behind. */
    default long vacatedBytes() {
        return 0;
    }

    /** How many full cycles in a row it takes to pack the survivors as tightly as this plan can. */
    default int cyclesToCompact() {
        return 1;
    }

    /** Whether dead cells are waiting for a sweep, so that allocation meanwhile takes new pages in their place. */
    default boolean isSweepDue() {
        return false;
    }

    /** Buffers for one more running mutator. */
    Allocator newAllocator();

    /** How mutators must read and write now. A change outside a pause takes {@link World#alertAll}, and reaches each at a safepoint. */
    Access access();

    /** Runs one cycle, on the heap's cycle thread, until its garbage is reclaimed. */
    void collect(Cycle cycle);

    /** Has a running mutator do its share, if any, of the cycle under way for the bytes it has allocated. */
    default boolean assist(long allocatedBytes) {
        return false;
    }

    /** Has a running mutator that keeps writing work briefly, after {@link World#askWritersToHelp}. */
    default void help() {}

    /** The address of the object that a word points at or into, or 0. */
    long objectAt(long word);

    /** How many bytes from an object's start are its own. */
    long bytesOf(long object);

    /** How much of one of {@link Engine#pages} objects fill. */
    long filledBytes(int page);
}
