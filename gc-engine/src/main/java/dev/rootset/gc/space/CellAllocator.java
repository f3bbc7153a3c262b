package dev.rootset.gc.space;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/** Bumps a cursor through runs of free cells, in one span for each size class and layout. */
final class CellAllocator extends Allocator {
    // Stands for every pool that has no span. Nothing writes to it.
    private static final Buffer EMPTY = new Buffer();
    private static final Buffer[] NO_BUFFERS = {};

    private static final class Buffer {
        long cursor;
        long runEnd;
        long spanEnd;
        byte colour;
    }

    private final CellSpace space;
    private final long colourBias;
    private Buffer[] buffers = NO_BUFFERS;

    CellAllocator(CellSpace space) {
        this.space = space;
        colourBias = space.colourTable().bias();
    }

    @Override
    public long tryAllocate(Layout layout, int bytes) {
        int sizeClass = SizeClasses.of(bytes);
        int cellBytes = SizeClasses.cellBytes(sizeClass);
        int pool = CellSpace.pool(layout, sizeClass);
        Buffer[] all = buffers;
        if (pool < 0 || pool >= all.length) {
            return 0;
        }
        Buffer buffer = all[pool];
        long object = buffer.cursor;
        if (object == buffer.runEnd && (object = nextRun(buffer, cellBytes)) == 0) {
            return 0;
        }
        // The call comes first, so that a stack overflow in it leaves the cell free.
        Memory.storeByte(colourBias + (object >>> ColourTable.SHIFT), buffer.colour);
        buffer.cursor = object + cellBytes;
        allocatedBytes += cellBytes;
        return object;
    }

    @Override
    public long allocate(Layout layout, long bytes) {
        if (bytes > SizeClasses.MAX_CELL_BYTES) {
            long object = space.newSpan(layout, SpanTable.LARGE, Pages.needed(bytes));
            space.colourTable().set(object, space.birthColour(layout));
            allocatedBytes += Pages.needed(bytes) << Pages.SHIFT;
            return object;
        }
        long object;
        while ((object = tryAllocate(layout, (int) bytes)) == 0) {
            refill(layout, SizeClasses.of((int) bytes));
        }
        return object;
    }

    /**
     * Drops the buffers. Their spans are on the space's list of young ones, so the next sweep finds their unused cells.
     */
    @Override
    public void retire() {
        buffers = NO_BUFFERS;
    }

    @SuppressWarnings("ReferenceEquality")
    private void refill(Layout layout, int sizeClass) {
        int pool = CellSpace.pool(layout, sizeClass);
        int known = buffers.length;
        if (pool >= known) {
            buffers = Arrays.copyOf(buffers, (layout.id() + 1) * SizeClasses.COUNT);
            Arrays.fill(buffers, known, buffers.length, EMPTY);
        }
        long used = space.takePartlyFree(layout, sizeClass);
        long span = used != 0 ? used : space.newSpan(layout, sizeClass, SizeClasses.spanPages(sizeClass));
        if (buffers[pool] == EMPTY) {
            buffers[pool] = new Buffer();
        }
        Buffer buffer = buffers[pool];
        buffer.cursor = span;
        buffer.spanEnd = span + (long) SizeClasses.cellsPerSpan(sizeClass) * SizeClasses.cellBytes(sizeClass);
        buffer.runEnd = used != 0 ? span : buffer.spanEnd;
        buffer.colour = space.birthColour(layout);
    }

    /** Moves a buffer to its next run of free cells, and returns the first cell, or 0. */
    private long nextRun(Buffer buffer, int cellBytes) {
        long spanEnd = buffer.spanEnd;
        long start = buffer.runEnd;
        if (start == spanEnd) {
            return 0;
        }
        while (start < spanEnd && !isFree(start)) {
            start += cellBytes;
        }
        long end = start;
        while (end < spanEnd && isFree(end)) {
            end += cellBytes;
        }
        Memory.zero(start, end - start);
        // A marker that finds one of these objects must not read what the cell held before.
        VarHandle.storeStoreFence();
        buffer.cursor = start;
        buffer.runEnd = end;
        return start < end ? start : 0;
    }

    private boolean isFree(long cell) {
        return Memory.loadByte(colourBias + (cell >>> ColourTable.SHIFT)) == Colours.FREE;
    }
}
