package dev.rootset.store.scratch;

import java.util.function.LongConsumer;
import java.util.function.LongPredicate;

/** A set of longs that takes under a byte for each where they are dense. */
public final class LongSet {
    private final PageTable pages;
    private long size;

    public LongSet(Scratch scratch) {
        pages = new PageTable(scratch, 1);
    }

    public long size() {
        return size;
    }

    /** Returns whether the key is new. */
    public boolean add(long key) {
        long at = pages.findOrAdd(key >>> 6);
        long bits = pages.words.get(at);
        if ((bits & 1L << key) != 0) {
            return false;
        }
        pages.words.set(at, bits | 1L << key);
        size++;
        return true;
    }

    public void remove(long key) {
        long at = pages.find(key >>> 6);
        if (has(at, key)) {
            pages.words.set(at, pages.words.get(at) & ~(1L << key));
            size--;
        }
    }

    public boolean contains(long key) {
        return has(pages.find(key >>> 6), key);
    }

    /** Like {@link #contains}, for any number of threads while nobody changes the set. */
    public boolean containsShared(long key) {
        return has(pages.peek(key >>> 6), key);
    }

    /** Whether the test accepts any key. It changes nothing, as {@link #containsShared} does not. */
    public boolean anyMatch(LongPredicate test) {
        for (long place = 0; place < pages.places(); place++) {
            long page = pages.pageAt(place);
            for (long bits = page < 0 ? 0 : pages.words.get(pages.peek(page)); bits != 0; bits &= bits - 1) {
                if (test.test(page << 6 | Long.numberOfTrailingZeros(bits))) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Visits the keys in no order. */
    public void forEach(LongConsumer visitor) {
        anyMatch(key -> {
            visitor.accept(key);
            return false;
        });
    }

    private boolean has(long at, long key) {
        return at >= 0 && (pages.words.get(at) & 1L << key) != 0;
    }
}
