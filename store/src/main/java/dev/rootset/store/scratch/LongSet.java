package dev.rootset.store.scratch;

import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A set of longs that takes under a byte for each where they are dense. A page is a word, with a bit for each of 64. */
public final class LongSet {
    private static final long NO_PAGE = -1;

    private final Scratch scratch;
    private long size;

    // Most sets are a small request's, and never have more than these two pages.
    private long firstPage = NO_PAGE;
    private long firstBits;
    private long secondPage = NO_PAGE;
    private long secondBits;
    private @Nullable PageTable others;

    /** Takes a page's number, and a bit for each of its keys. */
    @FunctionalInterface
    public interface PageVisitor {
        void page(long page, long bits);
    }

    public LongSet(Scratch scratch) {
        this.scratch = scratch;
    }

    public long size() {
        return size;
    }

    /** Returns whether the key is new. */
    public boolean add(long key) {
        long page = key >>> 6;
        long before;
        if (page == firstPage || firstPage == NO_PAGE) {
            firstPage = page;
            before = firstBits;
            firstBits |= 1L << key;
        } else if (page == secondPage || secondPage == NO_PAGE) {
            secondPage = page;
            before = secondBits;
            secondBits |= 1L << key;
        } else {
            others = others == null ? new PageTable(scratch, 1) : others;
            long at = others.findOrAdd(page);
            before = others.words.get(at);
            others.words.set(at, before | 1L << key);
        }
        size += ~before >>> key & 1;
        return (before & 1L << key) == 0;
    }

    public void remove(long key) {
        if (!contains(key)) {
            return;
        }
        long page = key >>> 6;
        size--;
        if (page == firstPage) {
            firstBits &= ~(1L << key);
        } else if (page == secondPage) {
            secondBits &= ~(1L << key);
        } else if (others != null) {
            long at = others.find(page);
            others.words.set(at, others.words.get(at) & ~(1L << key));
        }
    }

    public boolean contains(long key) {
        return (bitsOf(key >>> 6, false) & 1L << key) != 0;
    }

    /** Like {@link #contains}, for any number of threads while nobody changes the set. */
    public boolean containsShared(long key) {
        return (bitsOf(key >>> 6, true) & 1L << key) != 0;
    }

    /** Whether the test accepts any key. It changes nothing, as {@link #containsShared} does not. */
    public boolean anyMatch(LongPredicate test) {
        boolean found = anyMatch(firstPage, firstBits, test) || anyMatch(secondPage, secondBits, test);
        for (long place = 0; !found && others != null && place < others.places(); place++) {
            long page = others.pageAt(place);
            found = page >= 0 && anyMatch(page, bitsOf(page, true), test);
        }
        return found;
    }

    /** Visits the keys in no order. */
    public void forEach(LongConsumer visitor) {
        anyMatch(key -> {
            visitor.accept(key);
            return false;
        });
    }

    /** Visits the pages that have keys, in no order. A page's number is a key without its six lowest bits. */
    public void forEachPage(PageVisitor visitor) {
        visit(firstPage, visitor);
        visit(secondPage, visitor);
        for (long place = 0; others != null && place < others.places(); place++) {
            visit(others.pageAt(place), visitor);
        }
    }

    /** The bits of a page. */
    public long page(long page) {
        return bitsOf(page, false);
    }

    private void visit(long page, PageVisitor visitor) {
        if (page >= 0 && bitsOf(page, true) != 0) {
            visitor.page(page, bitsOf(page, true));
        }
    }

    private long bitsOf(long page, boolean shared) {
        if (page == firstPage || page == secondPage) {
            return page == firstPage ? firstBits : secondBits;
        }
        if (others == null) {
            return 0;
        }
        long at = shared ? others.peek(page) : others.find(page);
        return at < 0 ? 0 : others.words.get(at);
    }

    private static boolean anyMatch(long page, long bits, LongPredicate test) {
        for (long left = bits; left != 0; left &= left - 1) {
            if (test.test(page << 6 | Long.numberOfTrailingZeros(left))) {
                return true;
            }
        }
        return false;
    }
}
