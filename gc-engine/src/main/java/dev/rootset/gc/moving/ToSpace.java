package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.Pages;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/** Where copies go, with Cheney's two pointers: objects between <em>scan</em> and <em>free</em> are grey. */
public final class ToSpace {
    // Below this, a loop beats setting up a bulk copy.
    private static final int WORD_COPY_BYTES = 128;
    // Left free below a placed to-space, since a growing stack takes the lowest free page.
    private static final int GAP_PAGES = 8;

    private final MovingSpace space;
    private final long stamp;
    private final boolean contiguous;
    private final List<Chunk> small = new ArrayList<>();
    private final List<Chunk> large = new ArrayList<>();
    // Its top is the free pointer. At first it has no pages, and is in no list.
    private Chunk filling = new Chunk(0, 0, false);
    private Chunk scanning = filling;
    private int scanningIndex = -1;
    private long scan;
    private long copiedBytes;

    /** A {@code contiguous} space grows in place where it can. Any other keeps its chunks short enough to sweep. */
    public ToSpace(MovingSpace space, long stamp, boolean contiguous) {
        this.space = space;
        this.stamp = stamp;
        this.contiguous = contiguous;
    }

    /** In a pause, before any copy: starts a contiguous space where it can grow to this size in one piece. */
    public void placeFor(long pageBytes) {
        long run = space.pages().findFree(GAP_PAGES + Pages.needed(pageBytes + 2L * MovingSpace.CHUNK_BYTES));
        if (run != 0) {
            filling = new Chunk(run + GAP_PAGES * Pages.BYTES, 0, false);
        }
    }

    /** The size of the objects copied so far. Other threads read it for a figure that may lag. */
    public long copiedBytes() {
        return copiedBytes;
    }

    /** Copies an object, leaves the forwarding pointer in it, and returns the copy. */
    public long copy(long object) {
        return copy(object, _ -> {});
    }

    /** Like {@link #copy(long)}, but shows {@code first} the copy before the forwarding pointer publishes it. */
    public long copy(long object, LongConsumer first) {
        long copy = reserve(object);
        fill(object, copy);
        first.accept(copy);
        space.link(object, copy);
        return copy;
    }

    /** The next grey small object, which counts as scanned from now on, or 0. */
    public long nextGrey() {
        if (!hasGrey()) {
            return 0;
        }
        long object = scan + Header.BYTES;
        scan = object + space.bytesOf(object);
        return object;
    }

    public boolean hasGrey() {
        while (scan >= scanning.top && scanningIndex + 1 < small.size()) {
            scanning = small.get(++scanningIndex);
            scan = scanning.start;
        }
        return scan < scanning.top;
    }

    /** Ends the copying, and returns the chunks. */
    public List<Chunk> close() {
        space.close(filling);
        List<Chunk> all = new ArrayList<>(small);
        all.addAll(large);
        return all;
    }

    /** Makes a zeroed object with the same header. */
    long reserve(long object) {
        long bytes = space.bytesOf(object);
        Chunk chunk;
        if (bytes > MovingSpace.MAX_SMALL_BYTES) {
            chunk = space.newChunk(bytes, stamp);
            large.add(chunk);
        } else {
            if (filling.end - filling.top < bytes + Header.BYTES) {
                grow(bytes);
            }
            chunk = filling;
        }
        long copy = chunk.top + Header.BYTES;
        chunk.top = copy + bytes;
        chunk.objectBytes += bytes;
        copiedBytes += bytes;
        space.format(copy, Header.bare(MovingSpace.header(object)));
        return copy;
    }

    void fill(long object, long copy) {
        long bytes = space.bytesOf(copy);
        if (bytes > WORD_COPY_BYTES) {
            Memory.copy(object, copy, bytes);
        } else {
            for (long offset = 0; offset < bytes; offset += Long.BYTES) {
                Memory.store(copy + offset, Memory.load(object + offset));
            }
        }
    }

    private void grow(long bytes) {
        long count = Pages.needed(Math.max(MovingSpace.CHUNK_BYTES, bytes + Header.BYTES));
        long end = filling.end;
        if (contiguous && end != 0 && space.pages().tryTakeAt(end, count)) {
            if (small.isEmpty()) {
                small.add(filling);
            }
            filling.end += count * Pages.BYTES;
            space.table().setStamp(end, filling.end, stamp);
            space.table().fill(end, filling.end);
        } else {
            space.close(filling);
            filling = space.newChunk(bytes, stamp);
            small.add(filling);
        }
    }
}
