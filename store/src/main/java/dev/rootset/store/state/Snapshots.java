package dev.rootset.store.state;

import dev.rootset.gc.Handle;
import dev.rootset.gc.Heap;
import dev.rootset.gc.Mutator;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The latest state of a heap, and the snapshots that are open on it and on earlier ones. The lock is held for a few
 * loads and stores and never across a safepoint, so a running mutator may wait for it.
 */
public final class Snapshots {
    private static final long[] NO_REVISIONS = {};

    private final Object lock = new Object();
    private final IdIndex ids;
    private final Handle tablesCell;
    private final Runnable oldestClosed;

    private volatile Published latest = new Published(State.EMPTY, 0, 0);
    private volatile long imageBytes;

    // Guarded by the lock. Revisions ascend from the oldest to the newest.
    private @Nullable Snapshot oldest;
    private @Nullable Snapshot newest;
    private int openCount;

    /** A state with the sizes of its tables, for those who want figures and no snapshot. */
    public record Published(State state, long roots, long leases) {}

    Snapshots(Heap heap, IdIndex ids, Runnable oldestClosed) {
        this.ids = ids;
        this.tablesCell = heap.newHandle();
        this.oldestClosed = oldestClosed;
    }

    public Published latest() {
        return latest;
    }

    public Snapshot open(Mutator m) {
        synchronized (lock) {
            Snapshot snapshot = new Snapshot(this, ids, latest.state(), new Tables(m, tablesCell.get(m)), imageBytes);
            snapshot.older = newest;
            if (newest == null) {
                oldest = snapshot;
            } else {
                newest.newer = snapshot;
            }
            newest = snapshot;
            openCount++;
            return snapshot;
        }
    }

    /** The latest tables, for the one thread that applies records. */
    public Tables edit(Mutator m) {
        return new Tables(m, tablesCell.get(m));
    }

    /** Makes a state the one that new snapshots see. */
    public void publish(State state, Tables tables) {
        long cell = tables.toCell();
        Published published = new Published(state, tables.size(Tables.ROOTS), tables.size(Tables.LEASES));
        synchronized (lock) {
            tablesCell.set(tables.mutator(), cell);
            latest = published;
        }
    }

    /**
     * Ends the oldest client reads until none keeps more than {@code budgetBytes} of before-images; with a negative
     * budget, all that are behind the latest revision. The caller's mutator must be parked.
     *
     * @return whether any was ended
     */
    public boolean breakReads(long budgetBytes) {
        List<Runnable> breakers = new ArrayList<>();
        synchronized (lock) {
            for (Snapshot each = oldest; each != null && isBehind(each, budgetBytes); each = each.newer) {
                Runnable breaker = each.breaker;
                if (breaker != null) {
                    breakers.add(breaker);
                }
            }
        }
        breakers.forEach(Runnable::run);
        return !breakers.isEmpty();
    }

    /** Whether {@link #breakReads} might have anything to do. */
    boolean anyBehind(long budgetBytes) {
        synchronized (lock) {
            return oldest != null && isBehind(oldest, budgetBytes);
        }
    }

    private boolean isBehind(Snapshot snapshot, long budgetBytes) {
        return snapshot.state().revision() < latest.state().revision()
                && imageBytes - snapshot.imageBytesBefore > budgetBytes;
    }

    /** For the one thread that applies records. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    void countImageBytes(long bytes) {
        imageBytes += bytes;
    }

    /** The revisions of the open snapshots, ascending. */
    long[] openRevisions() {
        synchronized (lock) {
            long[] revisions = openCount == 0 ? NO_REVISIONS : new long[openCount];
            int count = 0;
            for (Snapshot each = oldest; each != null; each = each.newer) {
                revisions[count++] = each.state().revision();
            }
            return revisions;
        }
    }

    void close(Snapshot snapshot) {
        boolean wasOldest;
        synchronized (lock) {
            if (!snapshot.open) {
                return;
            }
            Snapshot older = snapshot.older;
            Snapshot newer = snapshot.newer;
            wasOldest = older == null;
            if (older == null) {
                oldest = newer;
            } else {
                older.newer = newer;
            }
            if (newer == null) {
                newest = older;
            } else {
                newer.older = older;
            }
            snapshot.older = null;
            snapshot.newer = null;
            snapshot.open = false;
            openCount--;
        }
        if (wasOldest && snapshot.state().revision() < latest.state().revision()) {
            oldestClosed.run();
        }
    }
}
