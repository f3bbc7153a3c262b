package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Word;

/**
 * The third word of a root's entry: the revision that last pointed the root at its value, the lease that it has, and
 * whether it is evictable. For a permanent root it is usually just the revision, as an integer. Otherwise it is a cell.
 *
 * <p>An evictable root's cell also says when this node last saw it used. That word alone changes, under no lock and in
 * no record: a lost update only makes eviction a little less exact.
 */
public final class Bindings {
    private static final int LEASE = 1;
    private static final int LAST_USE = 2;
    private static final int EVICTABLE = 1;
    private static final long START_NANOS = System.nanoTime();
    private static final long ABOVE_ANY_REVISION = 1L << 48;

    private Bindings() {}

    /** {@code lease} may be {@link Leases#NO_LEASE}. */
    public static long of(Mutator m, long revision, long lease, boolean evictable) {
        return lease == Leases.NO_LEASE && !evictable ? Word.ofInteger(revision) : cell(m, revision, lease, evictable);
    }

    /** Like {@link #of} for a root from a checkpoint, which counts as last used when it was put. */
    public static long loaded(Mutator m, long revision, long lease, boolean evictable) {
        long binding = of(m, revision, lease, evictable);
        if (evictable) {
            m.store(binding, LAST_USE, Word.ofInteger(revision - ABOVE_ANY_REVISION));
        }
        return binding;
    }

    /** A binding whose revision {@link #setRevision} can still change. */
    public static long cell(Mutator m, long revision, long lease, boolean evictable) {
        long cell = Cell.allocate(
                m, Cell.header(Cell.OTHER, evictable ? EVICTABLE : 0, revision), evictable ? LAST_USE : LEASE);
        m.store(cell, LEASE, lease);
        touch(m, cell);
        return cell;
    }

    /** Sets the revision of a {@link #cell} that no reader can see yet. */
    public static void setRevision(Mutator m, long cell, long revision) {
        m.store(cell, 0, Cell.header(Cell.OTHER, Cell.flags(m.load(cell, 0)), revision));
    }

    public static long revision(Mutator m, long binding) {
        return Word.isAddress(binding) ? Cell.payload(m.load(binding, 0)) : Word.integer(binding);
    }

    public static long lease(Mutator m, long binding) {
        return Word.isAddress(binding) ? m.load(binding, LEASE) : Leases.NO_LEASE;
    }

    public static boolean isEvictable(Mutator m, long binding) {
        return Word.isAddress(binding) && Cell.flags(m.load(binding, 0)) == EVICTABLE;
    }

    /** Notes a use of the root, if it is evictable. */
    public static void touch(Mutator m, long binding) {
        if (isEvictable(m, binding)) {
            m.store(binding, LAST_USE, Word.ofInteger(System.nanoTime() - START_NANOS));
        }
    }

    /** A number that is greater for an evictable root that was used later. */
    public static long lastUse(Mutator m, long binding) {
        return Word.integer(m.load(binding, LAST_USE));
    }
}
