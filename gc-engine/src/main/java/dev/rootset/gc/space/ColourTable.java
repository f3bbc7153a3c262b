package dev.rootset.gc.space;

import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.Reservation;

/**
 * One byte for each 16 of the heap: the {@linkplain Colours colour} of the object that starts there, or zero. It is
 * allocation bit and mark bit in one. Bytes cost more room than bits, but allocators and markers write them with no
 * atomic instruction. Two markers may both claim an object, which only scans it twice.
 */
public final class ColourTable {
    public static final int SHIFT = 4;

    private final long bias;

    ColourTable(Reservation reservation) {
        bias = reservation.newBiasedTable(SHIFT);
    }

    /** For loops that keep it in a register: an object's byte is at {@code bias + (object >>> SHIFT)}. */
    public long bias() {
        return bias;
    }

    public byte get(long object) {
        return Memory.loadByte(at(object));
    }

    public void set(long object, byte colour) {
        Memory.storeByte(at(object), colour);
    }

    /** Counts the objects of the given colours that start in a range whose ends are multiples of 128. */
    public int count(long from, long to, int colours) {
        long mask = Colours.inEveryByte(colours);
        int count = 0;
        for (long at = at(from), end = at(to); at < end; at += Long.BYTES) {
            count += Long.bitCount(Memory.load(at) & mask);
        }
        return count;
    }

    /** Frees the white objects in pages that nobody allocates from. Returns the {@link #dead} and {@link #live} counts. */
    long sweep(long from, long to, Colours colours) {
        long white = Colours.inEveryByte(colours.white());
        long marked = Colours.inEveryByte(colours.marked());
        int dead = 0;
        int live = 0;
        for (long at = at(from), end = at(to); at < end; at += Long.BYTES) {
            long word = Memory.load(at);
            live += Long.bitCount(word & marked);
            if ((word & white) != 0) {
                dead += Long.bitCount(word & white);
                Memory.store(at, word & ~white);
            }
        }
        return (long) dead << Integer.SIZE | live;
    }

    static int dead(long counts) {
        return (int) (counts >>> Integer.SIZE);
    }

    static int live(long counts) {
        return (int) counts;
    }

    private long at(long address) {
        return bias + (address >>> SHIFT);
    }
}
