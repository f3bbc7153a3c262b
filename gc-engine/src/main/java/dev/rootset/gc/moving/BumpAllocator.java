package dev.rootset.gc.moving;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.Allocator;
import org.jspecify.annotations.Nullable;

/** Allocates by moving a pointer through a fresh chunk, or through the holes of a swept one. */
final class BumpAllocator extends Allocator {
    // The slow path comes this often. It is where the limit is checked and where incremental work falls due.
    private static final int STEP_BYTES = 8 << 10;

    private final MovingSpace space;
    private @Nullable Chunk chunk;
    private boolean inHoles;
    private long cursor;
    private long stop;
    private long end;
    // How much of what was allocated has been added to some chunk's count.
    private long countedBytes;

    BumpAllocator(MovingSpace space) {
        this.space = space;
    }

    @Override
    public long tryAllocate(Layout layout, int bytes) {
        long size = rounded(bytes);
        long object = cursor + Header.BYTES;
        if (object + size > stop || !space.knows(layout)) {
            return 0;
        }
        return bump(layout, size);
    }

    @Override
    public long allocate(Layout layout, long bytes) {
        space.admit(layout);
        long size = rounded(bytes);
        if (size > MovingSpace.MAX_SMALL_BYTES) {
            return allocateLarge(layout, size);
        }
        // Holes that are too small wait for the next sweep, but one request passes over at most two chunks.
        if (end - cursor < size + Header.BYTES && !findHole(size) && !findRecycled(size)) {
            retire();
            Chunk fresh = space.newNurseryChunk(size);
            chunk = fresh;
            cursor = fresh.start;
            end = fresh.end;
        }
        stop = Math.min(end, cursor + STEP_BYTES);
        return bump(layout, size);
    }

    @Override
    public void retire() {
        Chunk held = chunk;
        if (held == null) {
            return;
        }
        held.objectBytes += allocatedBytes - countedBytes;
        countedBytes = allocatedBytes;
        if (inHoles) {
            leaveHole();
        } else {
            held.top = cursor;
            space.close(held);
        }
        chunk = null;
        inHoles = false;
        cursor = 0;
        stop = 0;
        end = 0;
    }

    private long bump(Layout layout, long size) {
        long object = cursor + Header.BYTES;
        // The call comes first, so that a stack overflow in it allocates nothing.
        space.format(object, Header.of(layout.id(), size));
        cursor = object + size;
        allocatedBytes += size;
        return object;
    }

    private long allocateLarge(Layout layout, long size) {
        Chunk own = space.newNurseryChunk(size);
        own.top = own.firstObject() + size;
        own.objectBytes = size;
        allocatedBytes += size;
        countedBytes += size;
        space.format(own.firstObject(), Header.of(layout.id(), size));
        return own.firstObject();
    }

    private boolean findRecycled(long size) {
        retire();
        chunk = space.takeRecycled();
        inHoles = chunk != null;
        return findHole(size);
    }

    private boolean findHole(long size) {
        Chunk held = chunk;
        while (held != null && held.firstHole != 0) {
            long hole = held.firstHole;
            long holeBytes = space.bytesOf(hole);
            held.firstHole = space.hasMoved(hole) ? space.newAddress(hole) : 0;
            if (holeBytes >= size) {
                leaveHole();
                cursor = hole - Header.BYTES;
                end = hole + holeBytes;
                Memory.zero(hole, holeBytes);
                return true;
            }
        }
        return false;
    }

    /** What is left of a hole needs a header, so that the next sweep can step over it. */
    private void leaveHole() {
        if (cursor < end) {
            Sweeper.formatHole(cursor, end);
        }
    }

    private static long rounded(long bytes) {
        return Math.max(Long.BYTES, (bytes + Long.BYTES - 1) & -Long.BYTES);
    }
}
