package dev.rootset.store.state;

import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.function.LongConsumer;

/**
 * The versions of a heap from the <em>visible</em> one, which the journal has committed and readers see, to the
 * <em>ordered</em> one, which the last record on its way to the journal leads to and writers build on.
 *
 * <p>Each version is a cell in the heap, with its tables and with the objects that publishing it has to visit. The
 * cells are linked from the visible to the ordered one, so a record in flight needs no frame to keep its data alive.
 * Everything that changes the timeline runs under the commit lock.
 */
public final class Timeline {
    private static final int NEXT = Tables.WORDS + 1;
    private static final int NEW_OBJECTS = NEXT + 1;
    private static final int CHANGED_OBJECTS = NEXT + 2;

    private final CommitLock lock;
    private final Handle visibleCell;
    private final Handle orderedCell;
    // Each changes together with its cell, under this object's monitor, which is never held across a safepoint.
    private volatile Visible visible = new Visible(State.EMPTY, 0, 0, 0, 0, 0, 0, false);
    private volatile State ordered = State.EMPTY;

    /**
     * The visible state with the sizes of its tables, for those who want figures and no snapshot.
     *
     * @param position the log position of the last record that it includes, or 0
     * @param staging whether a large write has logged some of its records but not the last
     */
    public record Visible(
            State state,
            long position,
            long roots,
            long leases,
            long events,
            long evictableRoots,
            long keys,
            boolean staging) {}

    /** One state with its tables, which the receiver closes. */
    public record Version(State state, Tables tables) {}

    Timeline(Heap heap, CommitLock lock) {
        this.lock = lock;
        this.visibleCell = heap.newHandle();
        this.orderedCell = heap.newHandle();
        try (Mutator m = heap.mutator()) {
            long cell = newCell(m, Word.EMPTY, Word.EMPTY);
            for (int table = 0; table < Tables.REDO; table++) {
                m.store(cell, 1L + table, Word.EMPTY);
            }
            visibleCell.set(m, cell);
            orderedCell.set(m, cell);
        }
    }

    public Visible visible() {
        return visible;
    }

    public State ordered() {
        return ordered;
    }

    public synchronized Version openVisible(Mutator m) {
        return new Version(visible.state(), new Tables(m, visibleCell.get(m)));
    }

    public synchronized Version openOrdered(Mutator m) {
        return new Version(ordered, new Tables(m, orderedCell.get(m)));
    }

    /** Adds a version after the ordered one. The last two arguments are {@link ObjectList}s. */
    public void order(State state, Tables tables, long newObjects, long changedObjects) {
        assert lock.isHeld();
        Mutator m = tables.mutator();
        long cell = newCell(m, newObjects, changedObjects);
        tables.copyTo(cell);
        m.store(orderedCell.get(m), NEXT, cell);
        synchronized (this) {
            orderedCell.set(m, cell);
            ordered = state;
        }
    }

    /** The new objects of the version that is to be published next. */
    public long nextNewObjects(Mutator m) {
        return m.load(next(m), NEW_OBJECTS);
    }

    /** Makes the version after the visible one visible, and returns its changed objects. */
    public long publish(Mutator m, State state, long position) {
        long old = visibleCell.get(m);
        long cell = next(m);
        long changed = m.load(cell, CHANGED_OBJECTS);
        // A dead cell that a minor cycle takes for alive must not keep every later one alive.
        m.store(old, NEXT, Word.NONE);
        m.store(cell, NEW_OBJECTS, Word.EMPTY);
        m.store(cell, CHANGED_OBJECTS, Word.EMPTY);
        Visible published = new Visible(
                state,
                position,
                size(m, cell, Tables.ROOTS),
                size(m, cell, Tables.LEASES),
                size(m, cell, Tables.EVENTS),
                size(m, cell, Tables.EVICTABLE),
                size(m, cell, Tables.KEYS),
                size(m, cell, Tables.STAGED) > 0);
        synchronized (this) {
            visibleCell.set(m, cell);
            visible = published;
        }
        return changed;
    }

    /** Drops every version above the visible one, and shows the visitor each one's changed objects. No safepoint. */
    public void rollBack(Mutator m, LongConsumer changedObjects) {
        assert lock.isHeld();
        long kept = visibleCell.get(m);
        for (long cell = m.load(kept, NEXT); cell != Word.NONE; cell = m.load(cell, NEXT)) {
            changedObjects.accept(m.load(cell, CHANGED_OBJECTS));
        }
        m.store(kept, NEXT, Word.NONE);
        m.store(kept, 1L + Tables.REDO, Word.NONE);
        synchronized (this) {
            orderedCell.set(m, kept);
            ordered = visible.state();
        }
    }

    /** Starts or stops the redo list of the ordered tables; see {@link Tables#redo}. */
    public void recordChanges(Mutator m, boolean on) {
        assert lock.isHeld();
        m.store(orderedCell.get(m), 1L + Tables.REDO, on ? Word.EMPTY : Word.NONE);
    }

    /** The cell whose words from 1 on are the ordered tables. */
    long orderedCell(Mutator m) {
        assert lock.isHeld();
        return orderedCell.get(m);
    }

    private long next(Mutator m) {
        assert lock.isHeld();
        long cell = m.load(visibleCell.get(m), NEXT);
        assert cell != Word.NONE : "nothing is ordered above the visible version";
        return cell;
    }

    private static long newCell(Mutator m, long newObjects, long changedObjects) {
        long cell = Cell.allocate(m, Cell.header(Cell.OTHER, 0, 0), CHANGED_OBJECTS);
        m.store(cell, NEW_OBJECTS, newObjects);
        m.store(cell, CHANGED_OBJECTS, changedObjects);
        return cell;
    }

    private static long size(Mutator m, long cell, int table) {
        return Tree.size(m, m.load(cell, 1L + table));
    }
}
