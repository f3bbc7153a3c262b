package dev.rootset.gc.memory;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;

/**
 * The only class that accesses raw memory. Nothing here checks an address: callers keep inside a {@link Reservation}.
 *
 * <p>The segment and the handles are constants, so that each access compiles to one instruction and a compare.
 */
public final class Memory {
    @SuppressWarnings("restricted")
    private static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private static final VarHandle BYTE = ValueLayout.JAVA_BYTE.varHandle();
    private static final VarHandle INT = ValueLayout.JAVA_INT_UNALIGNED.varHandle();
    // Skips the alignment test. An aligned address still gets a single, untorn access.
    private static final VarHandle WORD = ValueLayout.JAVA_LONG_UNALIGNED.varHandle();
    private static final VarHandle ORDERED_WORD = ValueLayout.JAVA_LONG.varHandle();

    // The JVM cannot reach a safepoint of its own inside one bulk operation.
    private static final int PIECE_BYTES = 1 << 20;
    // Copying zeros uses the JVM's vector stubs, which filling does not.
    private static final int ZEROS_BYTES = 4096;
    private static final long ZEROS = VirtualMemory.reserve(ZEROS_BYTES);

    private Memory() {}

    public static long load(long address) {
        return (long) WORD.get(ALL, address);
    }

    public static void store(long address, long word) {
        WORD.set(ALL, address, word);
    }

    /**
     * Loads an aligned word with acquire ordering. The handle's own acquiring mode would test the alignment, which is
     * slow.
     */
    public static long loadAcquire(long address) {
        long word = load(address);
        VarHandle.acquireFence();
        return word;
    }

    public static void storeRelease(long address, long word) {
        ORDERED_WORD.setRelease(ALL, address, word);
    }

    public static void atomicOr(long address, long bits) {
        long _ = (long) ORDERED_WORD.getAndBitwiseOr(ALL, address, bits);
    }

    /** Replaces a word unless it is no longer {@code expected}. */
    public static void replace(long address, long expected, long word) {
        boolean _ = (boolean) ORDERED_WORD.compareAndSet(ALL, address, expected, word);
    }

    public static int loadInt(long address) {
        return (int) INT.get(ALL, address);
    }

    public static void storeInt(long address, int value) {
        INT.set(ALL, address, value);
    }

    public static byte loadByte(long address) {
        return (byte) BYTE.get(ALL, address);
    }

    public static void storeByte(long address, byte value) {
        BYTE.set(ALL, address, value);
    }

    public static void zero(long address, long bytes) {
        for (long done = 0; done < bytes; done += ZEROS_BYTES) {
            MemorySegment.copy(ALL, ZEROS, ALL, address + done, Math.min(ZEROS_BYTES, bytes - done));
        }
    }

    /** Copies between ranges that do not overlap. Aligned words are never torn. */
    public static void copy(long from, long to, long bytes) {
        for (long done = 0; done < bytes; done += PIECE_BYTES) {
            MemorySegment.copy(ALL, from + done, ALL, to + done, Math.min(PIECE_BYTES, bytes - done));
        }
    }

    public static void read(long from, byte[] to, int toOffset, int length) {
        for (int done = 0; done < length; ) {
            int piece = Math.min(PIECE_BYTES, length - done);
            MemorySegment.copy(ALL, ValueLayout.JAVA_BYTE, from + done, to, toOffset + done, piece);
            done += piece;
        }
    }

    public static void write(long to, byte[] from, int fromOffset, int length) {
        for (int done = 0; done < length; ) {
            int piece = Math.min(PIECE_BYTES, length - done);
            MemorySegment.copy(from, fromOffset + done, ALL, ValueLayout.JAVA_BYTE, to + done, piece);
            done += piece;
        }
    }
}
