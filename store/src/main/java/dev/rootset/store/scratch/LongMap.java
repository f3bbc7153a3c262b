package dev.rootset.store.scratch;

import org.jspecify.annotations.Nullable;

/** A map of longs, in which an absent key has the value 0. About 12 bytes a key where they are dense. */
public final class LongMap {
    private static final int PAGE_BITS = 3;
    private static final int PAGE_MASK = (1 << PAGE_BITS) - 1;

    private final Scratch scratch;
    private @Nullable PageTable pages;

    public LongMap(Scratch scratch) {
        this.scratch = scratch;
    }

    public long get(long key) {
        if (pages == null) {
            return 0;
        }
        long at = pages.find(key >>> PAGE_BITS);
        return at < 0 ? 0 : pages.words.get(at + (key & PAGE_MASK));
    }

    public void put(long key, long value) {
        pages = pages == null ? new PageTable(scratch, 1 << PAGE_BITS) : pages;
        pages.words.set(pages.findOrAdd(key >>> PAGE_BITS) + (key & PAGE_MASK), value);
    }
}
