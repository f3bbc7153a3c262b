package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Word;

/**
 * The third word of a root's entry: the revision that last pointed the root at its value, and the lease that it has.
 * Without a lease it is usually just the revision, as an integer. Otherwise it is a cell of both.
 */
public final class Bindings {
    private static final int LEASE = 1;

    private Bindings() {}

    /** {@code lease} may be {@link Leases#NO_LEASE}. */
    public static long of(Mutator m, long revision, long lease) {
        return lease == Leases.NO_LEASE ? Word.ofInteger(revision) : cell(m, revision, lease);
    }

    /** A binding whose revision {@link #setRevision} can still change. */
    public static long cell(Mutator m, long revision, long lease) {
        long cell = Cell.allocate(m, Cell.header(Cell.OTHER, 0, revision), 1);
        m.store(cell, LEASE, lease);
        return cell;
    }

    /** Only for a {@link #cell} that no reader can see yet. */
    public static void setRevision(Mutator m, long cell, long revision) {
        m.store(cell, 0, Cell.header(Cell.OTHER, 0, revision));
    }

    public static long revision(Mutator m, long binding) {
        return Word.isAddress(binding) ? Cell.payload(m.load(binding, 0)) : Word.integer(binding);
    }

    public static long lease(Mutator m, long binding) {
        return Word.isAddress(binding) ? m.load(binding, LEASE) : Leases.NO_LEASE;
    }
}
