package dev.rootset.gc.moving;

import java.util.List;

/** A run of pages with one large object, or with small ones end to end. It has one owner at a time. */
public final class Chunk {
    final long start;
    final boolean large;
    /** Where its objects end, and zeros begin. */
    long top;
    /** Where its pages end. */
    long end;
    /** The size of the objects not yet reclaimed, without their headers. */
    long objectBytes;
    /** The first of the list of holes that a sweep has left, or 0. */
    long firstHole;

    Chunk(long start, long pageBytes, boolean large) {
        this.start = start;
        this.large = large;
        top = start;
        end = start + pageBytes;
    }

    public static long pageBytes(List<Chunk> chunks) {
        return chunks.stream().mapToLong(Chunk::pageBytes).sum();
    }

    public long pageBytes() {
        return end - start;
    }

    public boolean isLarge() {
        return large;
    }

    long firstObject() {
        return start + Header.BYTES;
    }
}
