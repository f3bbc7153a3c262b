package dev.rootset.gc.moving;

import dev.rootset.gc.Layout;

/**
 * The word before each object, which is never zero. From the lowest bit up: the layout's id, the size in words, a mark,
 * a flag for holes, and a link. The link is where the object has moved to, or for a hole the next hole; setting it
 * destroys nothing, so the original of a copy stays usable.
 */
final class Header {
    static final int BYTES = Long.BYTES;
    static final long MARK = 1L << 22;
    static final long HOLE = 1L << 23;

    private static final int LAYOUT_MASK = Layout.MAX_LAYOUTS - 1;
    private static final int WORDS_SHIFT = 8;
    private static final int WORDS_MASK = (1 << 14) - 1;
    private static final int LINK_SHIFT = 24;

    /** Stands for the size of a large object, which the {@link PageTable} has. */
    static final long LARGE_BYTES = (long) WORDS_MASK * Long.BYTES;

    private Header() {}

    static long of(int layoutId, long bytes) {
        return ((Math.min(bytes, LARGE_BYTES) / Long.BYTES) << WORDS_SHIFT) | layoutId;
    }

    static int layoutId(long header) {
        return (int) header & LAYOUT_MASK;
    }

    static long bytes(long header) {
        return (header >>> WORDS_SHIFT & WORDS_MASK) * Long.BYTES;
    }

    /** The header without its mark and link. */
    static long bare(long header) {
        return header & (MARK - 1);
    }

    /** The link's distance from the heap's base, or 0. */
    static long link(long header) {
        return (header >>> LINK_SHIFT) * Long.BYTES;
    }

    static long withLink(long header, long offset) {
        return (header & ((1L << LINK_SHIFT) - 1)) | ((offset / Long.BYTES) << LINK_SHIFT);
    }
}
