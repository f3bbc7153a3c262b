package dev.rootset.gc.memory;

/** One mapping: a range of addresses to hand out, and after it room for side tables that describe the range. */
public final class Reservation {
    private static final long ALIGNMENT_BYTES = 1 << 20;
    private static final long TABLE_ALIGNMENT_BYTES = 1 << 16;
    private static final long SMALL_TABLES_BYTES = 4 << 20;

    private final long mapping;
    private final long mappingBytes;
    private final long base;
    private final long bytes;
    private long nextTable;

    public Reservation(long wantedBytes) {
        bytes = alignUp(wantedBytes, ALIGNMENT_BYTES);
        mappingBytes = bytes + bytes / 4 + 2 * ALIGNMENT_BYTES + SMALL_TABLES_BYTES;
        mapping = VirtualMemory.reserve(mappingBytes);
        base = alignUp(mapping, ALIGNMENT_BYTES);
        // The gap absorbs an access that starts at the range's very end.
        nextTable = base + bytes + ALIGNMENT_BYTES;
    }

    public long base() {
        return base;
    }

    public long bytes() {
        return bytes;
    }

    public boolean contains(long address) {
        return Long.compareUnsigned(address - base, bytes) < 0;
    }

    /** Sets aside a zeroed table with one byte for each {@code 2^shift} of the range. For constructors only. */
    public long newTable(int shift) {
        long table = nextTable;
        nextTable = alignUp(table + (bytes >>> shift) + Long.BYTES, TABLE_ALIGNMENT_BYTES);
        if (nextTable > mapping + mappingBytes) {
            throw new IllegalStateException("no room for a side table of " + (bytes >>> shift) + " bytes");
        }
        return table;
    }

    /** Like {@link #newTable}, but returns what to add to {@code address >>> shift} to find an address's byte. */
    public long newBiasedTable(int shift) {
        return newTable(shift) - (base >>> shift);
    }

    /** Returns everything to the system. No thread may touch the range or its tables afterwards. */
    public void unmap() {
        VirtualMemory.unmap(mapping, mappingBytes);
    }

    private static long alignUp(long value, long alignment) {
        return (value + alignment - 1) & -alignment;
    }
}
