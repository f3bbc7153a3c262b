package dev.rootset.store.scratch;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.RandomAccess;

/**
 * Bytes in a list of arrays, which can be longer than the Java heap. The first megabyte stays on the Java heap while
 * that has room to spare, and the rest is native; {@link #get} then makes a copy.
 */
public class Chunks extends AbstractList<byte[]> implements RandomAccess {
    /** The size that suits an array best: few enough for a long list, and small enough to copy at each reading. */
    public static final int CHUNK_BYTES = 64 << 10;

    private static final int MAX_HEAP_BYTES = 1 << 20;
    /** Shorter chunks are not worth a native allocation. */
    private static final int LEAST_NATIVE_BYTES = 4 << 10;

    private static final int OVERHEAD_BYTES = 64;

    private final Scratch scratch;
    // Each is an array or a native segment.
    private final List<Object> chunks = new ArrayList<>(1);
    private long sizeBytes;

    public Chunks(Scratch scratch) {
        this.scratch = scratch;
    }

    /** The length of any list of chunks, without reading those that are native. */
    public static long sizeOf(List<byte[]> chunks) {
        if (chunks instanceof Chunks own) {
            return own.sizeBytes;
        }
        long size = 0;
        for (byte[] chunk : chunks) {
            size += chunk.length;
        }
        return size;
    }

    public final long sizeBytes() {
        return sizeBytes;
    }

    /**
     * Appends the first {@code length} bytes of an array.
     *
     * @return whether the array itself was kept, so that the caller must not use it again
     */
    public final boolean append(byte[] bytes, int length) {
        boolean onHeap = length < LEAST_NATIVE_BYTES;
        scratch.chargeHeap(OVERHEAD_BYTES + (onHeap ? length : 0));
        sizeBytes += length;
        if (onHeap || (sizeBytes <= MAX_HEAP_BYTES && scratch.tryChargeHeap(length))) {
            chunks.add(length == bytes.length ? bytes : Arrays.copyOf(bytes, length));
            return length == bytes.length;
        }
        MemorySegment copy = scratch.allocate(length);
        MemorySegment.copy(bytes, 0, copy, ValueLayout.JAVA_BYTE, 0, length);
        chunks.add(copy);
        return false;
    }

    @Override
    public final byte[] get(int index) {
        Object chunk = chunks.get(index);
        return chunk instanceof MemorySegment segment ? segment.toArray(ValueLayout.JAVA_BYTE) : (byte[]) chunk;
    }

    @Override
    public final int size() {
        return chunks.size();
    }
}
