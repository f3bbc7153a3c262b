package dev.rootset.store.scratch;

/** A set of longs that takes under a byte for each where they are dense. */
public final class LongSet {
    private final PageTable pages;

    public LongSet(Scratch scratch) {
        pages = new PageTable(scratch, 1);
    }

    /** Returns whether the key is new. */
    public boolean add(long key) {
        long at = pages.findOrAdd(key >>> 6);
        long bits = pages.words.get(at);
        pages.words.set(at, bits | 1L << key);
        return (bits & 1L << key) == 0;
    }

    public void remove(long key) {
        long at = pages.find(key >>> 6);
        if (at >= 0) {
            pages.words.set(at, pages.words.get(at) & ~(1L << key));
        }
    }

    public boolean contains(long key) {
        long at = pages.find(key >>> 6);
        return at >= 0 && (pages.words.get(at) & 1L << key) != 0;
    }

    /** Whether nothing was ever added. */
    public boolean untouched() {
        return pages.words.size() == 0;
    }
}
