package dev.rootset.gc.toolbox;

import dev.rootset.gc.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * Known bytes after an object's own. There are none in front, since a typed pointer must lead to its cell's start.
 *
 * <p>They depend on their address, so that a copy of one guard does not pass for another, and each has its top bit
 * set, so that no word of them looks like a pointer.
 */
final class Guards {
    static final int MIN_BYTES = 16;

    private static final int MAX_BYTES = 256;

    private Guards() {}

    /** Returns the offset at which the guard ends. */
    static long write(long object, long fromOffset, long cellBytes) {
        long toOffset = Math.min(cellBytes, (fromOffset + MAX_BYTES) & -Long.BYTES);
        for (long at = object + fromOffset; at < object + toOffset; at++) {
            Memory.storeByte(at, expected(at));
        }
        return toOffset;
    }

    static @Nullable Overwrite check(Entry entry) {
        Entry.Origin origin = entry.origin;
        if (origin == null || entry.freed) {
            return null;
        }
        for (long offset = origin.guardFrom(); offset < origin.guardTo(); offset++) {
            if (Memory.loadByte(entry.object + offset) != expected(entry.object + offset)) {
                return new Overwrite(entry.object, origin.bytes(), offset, origin.site());
            }
        }
        return null;
    }

    /** The guard's byte at an address. It is neither zero nor 0xFF, which programs write nearly as often. */
    private static byte expected(long address) {
        return (byte) (0x80 | (address * 0x9E37_79B9_7F4A_7C15L) >>> 58);
    }
}
