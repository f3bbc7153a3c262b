package dev.rootset.store.value;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;

/**
 * Lets flat maps with the same keys share one key list, their <em>shape</em>. It is a cache of fixed size that threads
 * share without a lock, since a lost entry costs only a second copy of a shape.
 */
public final class Shapes {
    private static final int SLOT_BITS = 9;

    private final Handle cache;
    private volatile boolean stale;

    public Shapes(Heap heap) {
        cache = heap.newHandle();
    }

    /** Forgets every shape, so that those of dead maps can be collected. */
    public void clear(Mutator m) {
        stale = false;
        cache.set(m, Word.NONE);
    }

    /** Makes the cache's next user {@link #clear} it. */
    public void expire() {
        stale = true;
    }

    /** The cached shape of the keys at every other slot of the frame from {@code base}, or {@link Word#NONE}. */
    long find(Mutator m, Frame frame, int base, int count) {
        if (stale) {
            clear(m);
        }
        long slots = cache.get(m);
        if (slots == Word.NONE) {
            return Word.NONE;
        }
        long sketch = sketch(m, frame, base, count);
        for (int way = 0; way < 2; way++) {
            long shape = m.loadAcquire(slots, slotOf(sketch) ^ way);
            if (shape != Word.NONE
                    && m.load(shape, 0) == header(sketch, count)
                    && hasKeys(m, shape, frame, base, count)) {
                return shape;
            }
        }
        return Word.NONE;
    }

    /** Makes and caches the shape of those keys, which must be distinct. */
    long add(Mutator m, Frame frame, int base, int count) {
        long sketch = sketch(m, frame, base, count);
        long shape = Cell.allocate(m, header(sketch, count), count);
        for (int i = 0; i < count; i++) {
            m.store(shape, 1L + i, frame.get(base + 2 * i));
        }
        long slots = cache.get(m);
        if (slots == Word.NONE) {
            slots = Cell.allocateWords(m, 1 << SLOT_BITS);
            cache.set(m, slots);
        }
        int slot = slotOf(sketch);
        long displaced = m.loadAcquire(slots, slot);
        if (displaced != Word.NONE) {
            m.storeRelease(slots, slot ^ 1, displaced);
        }
        m.storeRelease(slots, slot, shape);
        return shape;
    }

    public static int keyCount(Mutator m, long shape) {
        return (int) Cell.payload(m.load(shape, 0)) & 0xFF;
    }

    public static long key(Mutator m, long shape, long index) {
        return m.load(shape, 1 + index);
    }

    /** Whether a shape has just the keys at every other slot of the frame from {@code base}. */
    public static boolean hasKeys(Mutator m, long shape, Frame frame, int base, int count) {
        boolean same = keyCount(m, shape) == count;
        for (int i = 0; same && i < count; i++) {
            same = Text.equal(m, key(m, shape, i), frame.get(base + 2 * i));
        }
        return same;
    }

    /** A 31-bit hash that equal shapes have in common. */
    public static int sketch(Mutator m, long shape) {
        return (int) (Cell.payload(m.load(shape, 0)) >>> 8);
    }

    private static long sketch(Mutator m, Frame frame, int base, int count) {
        long hash = count;
        for (int i = 0; i < count; i++) {
            hash = (Long.rotateLeft(hash, 23) ^ Text.sketch(m, frame.get(base + 2 * i))) * 0x9E3779B97F4A7C15L;
        }
        return hash >>> 33;
    }

    private static long header(long sketch, int count) {
        return Cell.header(Cell.OTHER, 0, sketch << 8 | count);
    }

    private static int slotOf(long sketch) {
        return (int) (sketch >>> (31 - SLOT_BITS));
    }
}
