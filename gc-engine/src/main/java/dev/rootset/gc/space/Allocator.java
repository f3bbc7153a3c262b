package dev.rootset.gc.space;

import dev.rootset.gc.Layout;

/** A running mutator's allocation buffers. One thread uses them at a time. Objects come zeroed. */
public abstract class Allocator {
    /** The largest size that {@link #tryAllocate} is asked for. */
    public static final int MAX_BUFFERED_BYTES = SizeClasses.MAX_CELL_BYTES;

    /** All that was ever allocated here. Other threads read it for figures that may lag. */
    protected long allocatedBytes;

    /** Allocates from a buffer, or returns 0. Touches nothing shared. */
    public abstract long tryAllocate(Layout layout, int bytes);

    /** Allocates, taking more of the heap if need be. Never waits for the collector, and ignores the limit. */
    public abstract long allocate(Layout layout, long bytes);

    /** Gives up the buffers. Called by their user, or in a pause. */
    public abstract void retire();

    public final long allocatedBytes() {
        return allocatedBytes;
    }
}
