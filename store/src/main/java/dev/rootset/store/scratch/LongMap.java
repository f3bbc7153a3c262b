package dev.rootset.store.scratch;

/** A map of longs, in which an absent key has the value 0. About 12 bytes a key where they are dense. */
public final class LongMap {
    private static final int PAGE_BITS = 3;
    private static final int PAGE_MASK = (1 << PAGE_BITS) - 1;

    private final PageTable pages;

    public LongMap(Scratch scratch) {
        pages = new PageTable(scratch, 1 << PAGE_BITS);
    }

    public long get(long key) {
        long at = pages.find(key >>> PAGE_BITS);
        return at < 0 ? 0 : pages.words.get(at + (key & PAGE_MASK));
    }

    public void put(long key, long value) {
        pages.words.set(pages.findOrAdd(key >>> PAGE_BITS) + (key & PAGE_MASK), value);
    }
}
