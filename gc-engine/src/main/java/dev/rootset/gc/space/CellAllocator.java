package dev.rootset.gc.space;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import java.lang.invoke.VarHandle;
import java.util.Arrays;

/** Bumps a cursor through runs of free cells, in one span for each size class and layout. */
final class CellAllocator extends Allocator {
    private static final int CURSOR = 0;
    private static final int RUN_END = 1;
    private static final int COLOUR = 2;
    private static final int SPAN_END = 3;
    private static final int BUFFER_WORDS = 4;

    private final CellSpace space;
    private final long colourBias;
    private long[] buffers = new long[0];

    CellAllocator(CellSpace space) {
        this.space = space;
        colourBias = space.colourTable().bias();
    }

    @Override
    public long tryAllocate(Layout layout, int bytes) {
        int sizeClass = SizeClasses.of(bytes);
        int cellBytes = SizeClasses.cellBytes(sizeClass);
        int buffer = CellSpace.pool(layout, sizeClass) * BUFFER_WORDS;
        long[] all = buffers;
        if (buffer + SPAN_END >= all.length
                || (all[buffer + CURSOR] == all[buffer + RUN_END] && !nextRun(buffer, cellBytes))) {
            return 0;
        }
        long object = all[buffer + CURSOR];
        all[buffer + CURSOR] = object + cellBytes;
        allocatedBytes += cellBytes;
        Memory.storeByte(colourBias + (object >>> ColourTable.SHIFT), (byte) all[buffer + COLOUR]);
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

    /** The spans are on the space's list of young ones, so the next sweep finds their unused cells. */
    @Override
    public void retire() {
        Arrays.fill(buffers, 0);
    }

    private void refill(Layout layout, int sizeClass) {
        int buffer = CellSpace.pool(layout, sizeClass) * BUFFER_WORDS;
        if (buffer >= buffers.length) {
            buffers = Arrays.copyOf(buffers, (layout.id() + 1) * SizeClasses.COUNT * BUFFER_WORDS);
        }
        long used = space.takePartlyFree(layout, sizeClass);
        long span = used != 0 ? used : space.newSpan(layout, sizeClass, SizeClasses.spanPages(sizeClass));
        long end = span + (long) SizeClasses.cellsPerSpan(sizeClass) * SizeClasses.cellBytes(sizeClass);
        buffers[buffer + CURSOR] = span;
        buffers[buffer + RUN_END] = used != 0 ? span : end;
        buffers[buffer + COLOUR] = space.birthColour(layout);
        buffers[buffer + SPAN_END] = end;
    }

    private boolean nextRun(int buffer, int cellBytes) {
        long spanEnd = buffers[buffer + SPAN_END];
        long start = buffers[buffer + RUN_END];
        while (start < spanEnd && !isFree(start)) {
            start += cellBytes;
        }
        long end = start;
        while (end < spanEnd && isFree(end)) {
            end += cellBytes;
        }
        buffers[buffer + CURSOR] = start;
        buffers[buffer + RUN_END] = end;
        Memory.zero(start, end - start);
        // A marker that finds one of these objects must not read what the cell held before.
        VarHandle.storeStoreFence();
        return start < end;
    }

    private boolean isFree(long cell) {
        return Memory.loadByte(colourBias + (cell >>> ColourTable.SHIFT)) == Colours.FREE;
    }
}
