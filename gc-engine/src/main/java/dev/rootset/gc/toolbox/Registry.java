package dev.rootset.gc.toolbox;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.Sweep;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The toolbox's entries, by address, and the one lock over them. Nobody reaches a safepoint while holding it.
 *
 * <p>An entry does not keep its object alive, and never outlives it: before each sweep, under the lock, the entries of
 * the condemned are removed, and until the sweep has ended no new one is made for them.
 */
final class Registry {
    final Engine engine;
    final CellSpace space;

    private final ReentrantLock lock = new ReentrantLock();
    private final Map<Long, Entry> entries = new HashMap<>();
    // From the end of marking, and from when the cycle can no longer be called off, until the end of the sweep.
    private volatile @Nullable Sweep verdict;
    private @Nullable Sweep sweeping;

    Registry(Engine engine, CellSpace space) {
        this.engine = engine;
        this.space = space;
    }

    /** Runs work under the lock. It needs a running mutator, which is what keeps the heap's memory mapped. */
    <T> T locked(Mutator mutator, Supplier<T> work) {
        engine.barrierOf(mutator);
        lock.lock();
        try {
            return work.get();
        } finally {
            lock.unlock();
        }
    }

    /** Runs work under the lock, on the cycle thread. */
    void locked(Runnable work) {
        lock.lock();
        try {
            work.run();
        } finally {
            lock.unlock();
        }
    }

    void condemned(Sweep sweep) {
        verdict = sweep;
    }

    Link link(Mutator mutator, long object) {
        return locked(mutator, () -> {
            Entry entry = claim(mutator, object);
            if (entry.link == null) {
                entry.link = new EntryLink(entry);
            }
            return entry.link;
        });
    }

    // All that follows needs the lock.

    /** The entry, made if need be, for an address that a caller says is an object's. */
    Entry claim(Mutator mutator, long object) {
        Entry entry = check(mutator, object);
        return entry != null ? entry : replace(object);
    }

    /** Like {@link #claim}, but makes no entry. */
    @Nullable
    Entry check(Mutator mutator, long object) {
        Entry entry = check(object);
        engine.barrierOf(mutator).revives(object);
        return entry;
    }

    @Nullable
    Entry check(long object) {
        boolean inHeap = engine.reservation().contains(object);
        // In this order, since a sweep may free the object in between.
        if (!inHeap || (sweeping != null && sweeping.condemns(object)) || space.objectAt(object) != object) {
            throw new IllegalArgumentException("no object of this heap starts at 0x" + Long.toHexString(object));
        }
        Entry entry = entries.get(object);
        if (entry != null && entry.freed) {
            throw new IllegalArgumentException("the object at 0x" + Long.toHexString(object) + " is already freed"
                    + (entry.origin == null ? "" : "; it was allocated at " + entry.origin.site()));
        }
        return entry;
    }

    /** Whether an object that has an entry, but that no root may reach, can be handed to a mutator. */
    boolean revive(Mutator mutator, long object) {
        engine.barrierOf(mutator).revives(object);
        Sweep sweep = verdict;
        return sweep == null || !sweep.condemns(object);
    }

    @Nullable
    Entry find(long object) {
        return entries.get(object);
    }

    Entry replace(long object) {
        Entry entry = new Entry(object);
        entries.put(object, entry);
        return entry;
    }

    void forget(long object) {
        entries.remove(object);
    }

    Collection<Entry> all() {
        return entries.values();
    }

    void beginSweep(Sweep sweep) {
        sweeping = sweep;
        entries.values().removeIf(entry -> entry.isBlank() || sweep.condemns(entry.object));
    }

    void endSweep() {
        sweeping = null;
        verdict = null;
    }

    /** A link to an entry's object. It has disappeared once the entry no longer points back at it. */
    private final class EntryLink implements Link {
        private final Entry entry;
        // Its maker had the object, so if that cycle condemns it, the cycle has been called off.
        private final @Nullable Sweep madeUnder = verdict;

        EntryLink(Entry entry) {
            this.entry = entry;
        }

        @Override
        public long get(Mutator mutator) {
            return locked(mutator, () -> {
                if (equals(entry.link) && !revive(mutator, entry.object) && !isMadeUnderThisVerdict()) {
                    entry.link = null;
                }
                return equals(entry.link) ? entry.object : 0;
            });
        }

        private boolean isMadeUnderThisVerdict() {
            return madeUnder != null && madeUnder.equals(verdict);
        }
    }
}
