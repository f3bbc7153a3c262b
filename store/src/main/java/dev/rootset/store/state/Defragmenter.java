package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.gc.managed.Defragmentation;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Relocator;
import dev.rootset.store.value.Word;
import java.util.function.BooleanSupplier;
import java.util.function.LongUnaryOperator;

/**
 * One walk of a heap's objects and tables that empties its sparse pages, as Redis's active defragmentation does. It
 * changes no revision and logs nothing, so each replica does it by itself.
 *
 * <p>It holds the commit lock for a slice at a time, and looks everything up afresh in each, so that what it swaps is
 * swapped in the version that later writes build on. It leaves alone what is on its way in or out: staged objects, and
 * objects with more than one version.
 */
public final class Defragmenter {
    private static final int SLICE_WORDS = 1024;

    // The words of a table's entries that other cells may share: a name with its lease, a binding with other roots.
    private static final int KEY = 1;
    private static final int ROOTS_SHARED = KEY | 1 << Tables.ROOT_BINDING;

    private final ObjectSpace space;
    private final HeapAccess access;
    private final Mutator m;
    private final WeakTable index;
    private final Relocator relocator;
    private final BooleanSupplier cancelled;
    private long sliceEndWords;

    private Defragmenter(ObjectSpace space, HeapAccess access, Defragmentation chosen, BooleanSupplier cancelled) {
        this.space = space;
        this.access = access;
        this.m = access.mutator();
        this.index = space.ids().table();
        this.relocator = new Relocator(m, chosen, this::mayMove);
        this.cancelled = cancelled;
    }

    /**
     * Returns whether there were pages to empty, which the next full cycle then frees. One walk may run at a time. The
     * calling thread must have no running mutator.
     *
     * @param thorough see {@link dev.rootset.gc.managed.ManagedHeap#defragment}
     */
    public static boolean run(ObjectSpace space, boolean thorough, BooleanSupplier cancelled) {
        try (HeapAccess access = space.access();
                Defragmentation chosen = space.heap().defragment(access.mutator(), thorough)) {
            if (chosen.pageBytes() == 0) {
                return false;
            }
            new Defragmenter(space, access, chosen, cancelled).walk();
            return true;
        }
    }

    private void walk() {
        CommitLock lock = space.lock();
        try (relocator) {
            lock.lock(access);
            objects();
            tables();
        } finally {
            // It is not held if the heap was closed between two slices.
            if (lock.isHeld()) {
                lock.unlock();
            }
        }
    }

    private void objects() {
        // A heap that is still being loaded has no visible serials.
        long end = space.timeline().visible().state().nextSerial();
        long serial = index.nextKey(m, 1);
        for (; serial > 0 && serial < end && !cancelled.getAsBoolean(); serial = index.nextKey(m, serial + 1)) {
            long current = serial;
            inPieces(position -> pieceOfObject(current, position));
        }
    }

    private long pieceOfObject(long serial, long position) {
        long found = index.get(m, serial);
        if (found == WeakTable.ABSENT || found == WeakTable.CONDEMNED || isStaged(serial)) {
            return Relocator.DONE;
        }
        return VersionChains.relocate(m, relocator, relocator.object(found), position);
    }

    private void tables() {
        for (int each = 0; each < Tables.STAGED; each++) {
            int table = each;
            int shared = table == Tables.ROOTS || table == Tables.EVICTABLE ? ROOTS_SHARED : 0;
            inPieces(position -> relocator.tree(space.timeline().orderedCell(m), 1 + table, position, shared));
        }
        for (long lease = leaseAfter(Leases.NO_LEASE); lease != Word.NONE; lease = leaseAfter(lease)) {
            long current = lease;
            inPieces(position -> pieceOfLease(current, Leases.HELD, position, 0));
            inPieces(position -> pieceOfLease(current, Leases.BOUND, position, KEY));
            inPieces(position -> pieceOfLease(current, Leases.CLAIMED, position, 0));
        }
    }

    private long leaseAfter(long lease) {
        try (Tables tables = space.timeline().openOrdered(m).tables()) {
            long at = tables.upperBound(Tables.LEASES, lease);
            return at < tables.size(Tables.LEASES) && !cancelled.getAsBoolean()
                    ? tables.at(Tables.LEASES, at, 0)
                    : Word.NONE;
        }
    }

    private long pieceOfLease(long lease, int field, long position, int shared) {
        try (Tables tables = space.timeline().openOrdered(m).tables()) {
            long cell = tables.get(Tables.LEASES, lease, 1);
            return cell == Word.NONE ? Relocator.DONE : relocator.tree(cell, field, position, shared);
        }
    }

    /** Runs a step from position 0 until it is done, and lets others have the lock in between. */
    private void inPieces(LongUnaryOperator step) {
        for (long position = 0; position != Relocator.DONE && !cancelled.getAsBoolean(); ) {
            position = step.applyAsLong(position);
            // Every step counts for something, so that a run of skipped objects ends a slice too.
            if (relocator.visitedWords() >= --sliceEndWords) {
                space.lock().letOthersIn(access);
                sliceEndWords = relocator.visitedWords() + SLICE_WORDS;
            }
        }
    }

    /**
     * Whether an object's cell may be moved. One that is ordered but not yet visible may not: it is missing from the id
     * index, which would later get its old cell.
     */
    private boolean mayMove(long object) {
        long serial = Node.number(m, object);
        return !Node.isFresh(m, object) && index.get(m, serial) == object && !isStaged(serial);
    }

    private boolean isStaged(long serial) {
        if (!space.timeline().visible().staging()) {
            return false;
        }
        try (Tables tables = space.timeline().openVisible(m).tables()) {
            return tables.isStaged(serial);
        }
    }
}
