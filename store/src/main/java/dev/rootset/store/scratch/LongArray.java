package dev.rootset.store.scratch;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A growable array of longs. The first chunk is on the Java heap and the others are native. */
public final class LongArray {
    private static final int CHUNK_BITS = 16;
    private static final int CHUNK = 1 << CHUNK_BITS;
    private static final long[] NONE = {};
    /** Up to this length the first chunk is too small to be worth charging. */
    private static final int FREE_LENGTH = 128;

    private final Scratch scratch;
    private long[] first = NONE;
    private List<MemorySegment> rest = List.of();
    private long size;

    public LongArray(Scratch scratch) {
        this.scratch = scratch;
    }

    public long size() {
        return size;
    }

    public long get(long index) {
        return index < CHUNK
                ? first[(int) index]
                : chunkOf(index).getAtIndex(ValueLayout.JAVA_LONG, index & (CHUNK - 1));
    }

    public void set(long index, long value) {
        if (index < CHUNK) {
            first[(int) index] = value;
        } else {
            chunkOf(index).setAtIndex(ValueLayout.JAVA_LONG, index & (CHUNK - 1), value);
        }
    }

    public void add(long value) {
        set(extend(1), value);
    }

    /** Appends zeros, and returns the index of the first. */
    public long extend(long count) {
        long start = size;
        size += count;
        if (size > first.length && first.length < CHUNK) {
            int length = Math.clamp(Math.max(size, 2L * first.length), 4, CHUNK);
            if (length > FREE_LENGTH) {
                scratch.chargeHeap((long) (length - first.length) * Long.BYTES);
            }
            first = Arrays.copyOf(first, length);
        }
        while (size > (rest.size() + 1L) << CHUNK_BITS) {
            if (rest.isEmpty()) {
                rest = new ArrayList<>();
            }
            rest.add(scratch.allocate((long) CHUNK * Long.BYTES));
        }
        return start;
    }

    /** Takes the last value off a stack. Its place is not zeroed, so only {@link #add} may fill it again. */
    public long removeLast() {
        return get(--size);
    }

    /** Empties a stack, as {@link #removeLast} would. */
    public void clear() {
        size = 0;
    }

    private MemorySegment chunkOf(long index) {
        return rest.get((int) (index >>> CHUNK_BITS) - 1);
    }
}
