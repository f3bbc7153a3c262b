package dev.rootset.store.watch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.rootset.gc.KeyRanges;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.conflict.RootNames;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.value.Wtf8;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the watches whose read sets a write set overlaps. Keys go by pages of 64, since objects that are read together
 * were mostly made together. It takes its own monitor for a key or a page at a time, and that also guards the watches.
 */
final class WatchIndex {
    /** Stands in for the key of a hit that has none. */
    static final long ANY_KEY = -1;

    private static final int PAGE_BITS = 6;
    /** What a page takes on the Java heap, with its two entries in maps. */
    private static final int PAGE_BYTES = 160;

    // The first of each page's chain.
    private final Map<Long, Page> pages = new HashMap<>();
    // Prefixes have a character for each byte. The second map counts those of each length.
    private final Map<String, Set<Interest>> byPrefix = new HashMap<>();
    private final Map<Integer, Integer> prefixLengths = new HashMap<>();
    private int lifePages;

    /** Is told, under the monitor, that a commit has written something that a watch has read. */
    @FunctionalInterface
    interface Listener {
        void hit(long key, long revision);
    }

    private static final class Page {
        final Interest owner;
        long bits;

        @Nullable
        Page before;

        @Nullable
        Page after;

        Page(Interest owner) {
            this.owner = owner;
        }
    }

    /** Tells each watch whose read set overlaps a commit's write set. */
    void dispatch(WriteSet written, long revision) {
        for (int i = 0; i < written.size(); i++) {
            hit(written.key(i) >>> PAGE_BITS, 1L << written.key(i), written.key(i), revision);
        }
        RootNames roots = written.roots();
        if (roots != null) {
            hitPrefixes(roots, revision);
        }
        KeyRanges dead = written.dead();
        if (dead != null && watchesLives()) {
            dead.forEach((from, to) -> hitLives(Keys.life(from), Keys.life(to), revision));
        }
    }

    private synchronized boolean watchesLives() {
        return lifePages > 0;
    }

    private void hitLives(long from, long to, long revision) {
        for (long key = from; key < to; key = (key | 63) + 1) {
            long beyond = to > (key | 63) ? 0 : -1L << to;
            hit(key >>> PAGE_BITS, -1L << key & ~beyond, ANY_KEY, revision);
        }
    }

    private synchronized void hit(long number, long bits, long key, long revision) {
        for (Page page = pages.get(number); page != null; page = page.after) {
            if ((page.bits & bits) != 0) {
                page.owner.listener.hit(key, revision);
            }
        }
    }

    private synchronized void hitPrefixes(RootNames roots, long revision) {
        List<byte[]> names = roots.all();
        if (names == null) {
            byPrefix.forEach((prefix, interests) ->
                    hitAll(roots.mayHave(prefix.getBytes(ISO_8859_1)) ? interests : null, revision));
            return;
        }
        for (int length : prefixLengths.keySet()) {
            for (byte[] name : names) {
                hitAll(length > name.length ? null : byPrefix.get(new String(name, 0, length, ISO_8859_1)), revision);
            }
        }
    }

    private static void hitAll(@Nullable Set<Interest> interests, long revision) {
        if (interests != null) {
            interests.forEach(interest -> interest.listener.hit(ANY_KEY, revision));
        }
    }

    /** What one watch has read. One thread at a time changes it. */
    final class Interest implements AutoCloseable {
        private final Listener listener;
        private final @Nullable String prefix;
        private final RequestBudget budget;
        private final Map<Long, Page> own = new HashMap<>(4);
        private int ownLifePages;
        private boolean grown;

        /** {@code rootPrefix} is that of the roots that the watch ranges over, if it does. */
        Interest(Listener listener, @Nullable String rootPrefix, RequestBudget budget) {
            this.listener = listener;
            this.budget = budget;
            this.prefix = rootPrefix == null ? null : new String(Wtf8.encode(rootPrefix), ISO_8859_1);
            if (prefix != null) {
                synchronized (WatchIndex.this) {
                    byPrefix.computeIfAbsent(prefix, _ -> new HashSet<>(2)).add(this);
                    prefixLengths.merge(prefix.length(), 1, Integer::sum);
                }
            }
        }

        void add(long key) {
            setPage(key >>> PAGE_BITS, bitsOf(key >>> PAGE_BITS) | 1L << key);
        }

        void remove(long key) {
            setPage(key >>> PAGE_BITS, bitsOf(key >>> PAGE_BITS) & ~(1L << key));
        }

        /** Replaces the keys that the watch has read. {@code step} runs often. */
        void replace(LongSet keys, Runnable step) {
            for (long number : List.copyOf(own.keySet())) {
                setPage(number, keys.page(number));
                step.run();
            }
            keys.forEachPage((number, bits) -> {
                setPage(number, bits);
                step.run();
            });
        }

        /** Whether it has gained a key since this was last asked. */
        boolean takeGrown() {
            boolean was = grown;
            grown = false;
            return was;
        }

        /** Looks at a commit that may have been dispatched before it had all its keys. */
        void catchUp(WriteSet written, long revision) {
            for (int i = 0; i < written.size(); i++) {
                if ((bitsOf(written.key(i) >>> PAGE_BITS) & 1L << written.key(i)) != 0) {
                    hit(written.key(i), revision);
                }
            }
            if (written.dead() != null && ownLifePages > 0) {
                hit(ANY_KEY, revision);
            }
        }

        void hit(long key, long revision) {
            synchronized (WatchIndex.this) {
                listener.hit(key, revision);
            }
        }

        @Override
        public void close() {
            List.copyOf(own.keySet()).forEach(number -> setPage(number, 0));
            if (prefix != null) {
                synchronized (WatchIndex.this) {
                    byPrefix.computeIfPresent(prefix, (_, all) -> all.remove(this) && all.isEmpty() ? null : all);
                    prefixLengths.computeIfPresent(prefix.length(), (_, count) -> count == 1 ? null : count - 1);
                }
            }
        }

        private long bitsOf(long number) {
            Page page = own.get(number);
            return page == null ? 0 : page.bits;
        }

        private void setPage(long number, long bits) {
            long before = bitsOf(number);
            if (bits == before) {
                return;
            }
            grown |= (bits & ~before) != 0;
            int more = before == 0 ? 1 : bits == 0 ? -1 : 0;
            if (more > 0) {
                budget.holdForLongWait(PAGE_BYTES);
            } else if (more < 0) {
                budget.hold(-PAGE_BYTES);
            }
            Long boxed = number;
            Page page = own.computeIfAbsent(boxed, _ -> new Page(this));
            int moreLives = Keys.isLife(number << PAGE_BITS) ? more : 0;
            ownLifePages += moreLives;
            synchronized (WatchIndex.this) {
                page.bits = bits;
                lifePages += moreLives;
                if (more > 0) {
                    chain(boxed, page);
                } else if (more < 0) {
                    own.remove(boxed);
                    unchain(boxed, page);
                }
            }
        }

        private void chain(Long number, Page page) {
            page.after = pages.put(number, page);
            if (page.after != null) {
                page.after.before = page;
            }
        }

        private void unchain(Long number, Page page) {
            Page after = page.after;
            if (after != null) {
                after.before = page.before;
            }
            if (page.before != null) {
                page.before.after = after;
            } else if (after != null) {
                pages.put(number, after);
            } else {
                pages.remove(number);
            }
        }
    }
}
