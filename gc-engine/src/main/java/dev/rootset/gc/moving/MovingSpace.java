package dev.rootset.gc.moving;

import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;
import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.BriefLock;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.space.StallTimer;
import dev.rootset.gc.space.Sweep;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A heap of objects with headers: what can be asked of one, and the chunks that hold them. */
public final class MovingSpace {
    /** A larger object has pages of its own. */
    public static final int MAX_SMALL_BYTES = 32 << 10;

    static final int CHUNK_BYTES = 32 << 10;

    private static final int STARTS_SHIFT = 6;

    private final Pages pages;
    private final PageTable table;
    private final long base;
    private final long heapBytes;
    private final String collector;
    private final @Nullable Layout[] layouts = new Layout[Layout.MAX_LAYOUTS];
    private final boolean verifying;
    private final StallTimer stalls;

    // A bit for each word, set where an object starts. A chunk's bits belong to its owner.
    private final long startsBias;

    private final Queue<Chunk> recycled = new ConcurrentLinkedQueue<>();
    private final BriefLock nurseryLock = new BriefLock();
    private List<Chunk> nursery = new ArrayList<>();
    // Changes only in pauses.
    private long nurseryStamp = 1;
    private long lastStamp = 1;

    public MovingSpace(Reservation reservation, Pages pages, HeapConfig config, StallTimer stalls) {
        this.stalls = stalls;
        this.pages = pages;
        table = new PageTable(reservation, pages);
        base = reservation.base();
        heapBytes = reservation.bytes();
        collector = config.collector();
        verifying = config.verifying();
        startsBias = reservation.newBiasedTable(STARTS_SHIFT);
        pages.releaseAlong(startsBias, STARTS_SHIFT);
    }

    public Allocator newAllocator() {
        return new BumpAllocator(this);
    }

    public PageTable table() {
        return table;
    }

    public Pages pages() {
        return pages;
    }

    /** For the cycle thread: the first of so many stamps that are higher than any so far. */
    public long newStamps(int count) {
        lastStamp += count;
        return lastStamp - count + 1;
    }

    /** The stamp that allocation gives to pages now. */
    public long nurseryStamp() {
        return nurseryStamp;
    }

    /** In a pause, with the allocators retired: hands over the chunks filled since the last call. */
    public List<Chunk> turnNursery() {
        List<Chunk> filled = nursery;
        nursery = new ArrayList<>();
        nurseryStamp = newStamps(1);
        recycled.clear();
        return filled;
    }

    /** Whether a word could be the address of an object. */
    public boolean holds(long word) {
        return Long.compareUnsigned(word - Header.BYTES - base, heapBytes - Header.BYTES) < 0;
    }

    /** The stamp of the object that a word points at, or 0 if it is no pointer. */
    public long stampOf(long word) {
        return holds(word) ? table.stamp(word - Header.BYTES) : 0;
    }

    /** Whether an object starts at a word. */
    public boolean isObject(long word) {
        return stampOf(word) != 0 && word % Long.BYTES == 0 && (Memory.loadByte(startsAt(word)) & startBit(word)) != 0;
    }

    public long bytesOf(long object) {
        long bytes = Header.bytes(header(object));
        return bytes == Header.LARGE_BYTES ? Math.max(0, table.extent(object - Header.BYTES) - Header.BYTES) : bytes;
    }

    public Layout layoutOf(long object) {
        Layout layout = layouts[Header.layoutId(header(object))];
        if (layout == null) {
            throw new IllegalStateException("a stray write has damaged the object at 0x" + Long.toHexString(object));
        }
        return layout;
    }

    public boolean hasPointers(long object) {
        return Header.layoutId(header(object)) != Layout.POINTER_FREE.id();
    }

    public boolean hasMoved(long object) {
        return newAddress(object) != object;
    }

    /** Where a word's object is now: the word itself, unless there is a copy. */
    public long newAddress(long word) {
        long link = holds(word) ? Header.link(header(word)) : 0;
        // A link that a stray write has made must not lead out of the heap.
        return holds(base + link) ? base + link : word;
    }

    public boolean isMarked(long object) {
        return (header(object) & Header.MARK) != 0;
    }

    /** Shows the visitor each pointer in an object, and returns the object's size. */
    public long scan(long object, SlotVisitor visitor) {
        long bytes = bytesOf(object);
        scan(object, object, object + bytes, visitor);
        return bytes;
    }

    /** Shows the visitor the pointers that an object has between two addresses within it. */
    public void scan(long object, long from, long to, SlotVisitor visitor) {
        if (!hasPointers(object)) {
            return;
        }
        Layout layout = layoutOf(object);
        for (long slot = from; slot < to; slot += Long.BYTES) {
            long word = Memory.load(slot);
            if (holds(word) && layout.follows((slot - object) / Long.BYTES)) {
                visitor.visit(slot, word);
            }
        }
    }

    /** Visits the objects in a chunk that nobody allocates from, dead ones included. */
    public void forEachObject(Chunk chunk, LongConsumer visitor) {
        for (long object = chunk.firstObject(); object < chunk.top; object += bytesOf(object) + Header.BYTES) {
            if ((header(object) & Header.HOLE) == 0) {
                visitor.accept(object);
            }
        }
    }

    /** In a chunk without holes: the object after this one, if there is one whose header lies below {@code end}. */
    public long nextObject(long object, long end) {
        long header = object + bytesOf(object);
        return header < end && Memory.load(header) != 0 ? header + Header.BYTES : 0;
    }

    public long filledBytes(int page) {
        return Math.min(Pages.BYTES, table.extent(pages.address(page)));
    }

    /** Frees a chunk's pages, and returns the size of the objects that it held. */
    public long free(Chunk chunk) {
        erase(chunk.start, chunk.top);
        freePages(chunk.start, chunk.end);
        return chunk.objectBytes;
    }

    /** Lets allocators fill a swept chunk's holes, until the next {@link #turnNursery}. */
    public void recycle(Chunk chunk) {
        if (chunk.firstHole != 0) {
            recycled.add(chunk);
        }
    }

    static long header(long object) {
        return Memory.load(object - Header.BYTES);
    }

    static void mark(long object) {
        Memory.store(object - Header.BYTES, header(object) | Header.MARK);
    }

    /** Sets the link in an object's header, which publishes what was written to its target before. */
    void link(long object, long target) {
        Memory.storeRelease(object - Header.BYTES, Header.withLink(header(object), target - base));
    }

    boolean knows(Layout layout) {
        return layouts[layout.id()] != null;
    }

    void admit(Layout layout) {
        if (layout.kind() != Layout.Kind.TYPED && layout.kind() != Layout.Kind.POINTER_FREE) {
            throw new IllegalArgumentException("the " + collector + " collector moves objects, so it cannot hold a "
                    + layout + " one: use a typed or pointer-free layout, or a collector that does not move");
        }
        layouts[layout.id()] = layout;
    }

    void format(long object, long header) {
        Memory.store(object - Header.BYTES, header);
        Memory.storeByte(startsAt(object), (byte) (Memory.loadByte(startsAt(object)) | startBit(object)));
    }

    /** A chunk with room for an object of this size and, if that is small, for more. */
    Chunk newChunk(long objectBytes, long stamp) {
        return newChunk(objectBytes, stamp, false);
    }

    private Chunk newChunk(long objectBytes, long stamp, boolean forMutator) {
        boolean large = objectBytes > MAX_SMALL_BYTES;
        long needed = objectBytes + Header.BYTES;
        long count = large ? Pages.needed(needed) : (CHUNK_BYTES + needed) / Pages.BYTES;
        Chunk chunk = new Chunk(forMutator ? pages.take(count, stalls) : pages.take(count), count * Pages.BYTES, large);
        table.setStamp(chunk, stamp);
        table.fill(chunk.start, large ? chunk.start + needed : chunk.end);
        return chunk;
    }

    Chunk newNurseryChunk(long objectBytes) {
        Chunk chunk = newChunk(objectBytes, nurseryStamp, true);
        nurseryLock.lock();
        try {
            nursery.add(chunk);
        } finally {
            nurseryLock.unlock();
        }
        return chunk;
    }

    @Nullable
    Chunk takeRecycled() {
        return recycled.poll();
    }

    /** Gives back the pages that a chunk has not reached. Nothing more is added to it. */
    void close(Chunk chunk) {
        long end = (chunk.top + Pages.BYTES - 1) & -Pages.BYTES;
        table.fill(Math.max(chunk.start, end - Pages.BYTES), chunk.top);
        if (end < chunk.end) {
            freePages(end, chunk.end);
            chunk.end = end;
        }
    }

    /** Forgets the objects between two addresses, and when verifying poisons them. */
    void erase(long from, long to) {
        for (long word = from; verifying && word < to; word += Long.BYTES) {
            Memory.store(word, Sweep.POISON);
        }
        long first = startsAt(from);
        long last = startsAt(to);
        int below = startBit(from) - 1;
        int above = -startBit(to);
        if (first == last) {
            if (from < to) {
                Memory.storeByte(first, (byte) (Memory.loadByte(first) & (below | above)));
            }
            return;
        }
        Memory.storeByte(first, (byte) (Memory.loadByte(first) & below));
        Memory.zero(first + 1, last - first - 1);
        // The byte at a chunk's end is another's.
        if (above != -1) {
            Memory.storeByte(last, (byte) (Memory.loadByte(last) & above));
        }
    }

    private long startsAt(long address) {
        return startsBias + (address >>> STARTS_SHIFT);
    }

    private static int startBit(long address) {
        return 1 << (address / Long.BYTES & 7);
    }

    private void freePages(long from, long to) {
        table.clear(from, to);
        pages.free(from, (int) ((to - from) / Pages.BYTES));
    }
}
