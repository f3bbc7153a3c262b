package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The snapshots that are open on a heap, and the old versions that they keep. The monitor is never held across a
 * safepoint, so a running mutator may wait for it.
 */
public final class Snapshots {
    private final Timeline timeline;
    private final LongSupplier allowedBytes;
    private final Runnable trimSoon;
    // Guarded by this.
    private @Nullable Snapshot newest;

    /** {@code trimSoon} runs when a snapshot keeps more than {@code allowedBytes}, or needs less than before. */
    Snapshots(Timeline timeline, LongSupplier allowedBytes, Runnable trimSoon) {
        this.timeline = timeline;
        this.allowedBytes = allowedBytes;
        this.trimSoon = trimSoon;
    }

    /** A snapshot of the visible version, for a reader. */
    public synchronized Snapshot openVisible(Mutator m) {
        return add(new Snapshot(this, timeline.openVisible(m), true));
    }

    /** A snapshot of the ordered version, for a writer. */
    public synchronized Snapshot openOrdered(Mutator m) {
        return add(new Snapshot(this, timeline.openOrdered(m), false));
    }

    /** The slow reads that keep more than the allowance of old versions. */
    public List<Snapshot.SlowRead> overAllowance() {
        return slowReads(snapshot -> snapshot.keptBytes > allowedBytes.getAsLong());
    }

    /** The slow reads that keep any old version. */
    public List<Snapshot.SlowRead> keepingVersions() {
        return slowReads(snapshot -> snapshot.keptBytes > 0);
    }

    /** The slow reads of revisions before the visible one. */
    public List<Snapshot.SlowRead> behind() {
        long visible = timeline.visible().state().revision();
        return slowReads(snapshot -> snapshot.state().revision() < visible);
    }

    /**
     * Whether a read of a revision below this one is still at work, and so will end without being broken off.
     *
     * @param orWrite whether a write that is being prepared counts too
     */
    public synchronized boolean anyRunningBelow(long revision, boolean orWrite) {
        for (Snapshot each = newest; each != null; each = each.older) {
            if ((each.readOnly || orWrite)
                    && each.slowRead == null
                    && each.state().revision() < revision) {
                return true;
            }
        }
        return false;
    }

    /**
     * Whether any snapshot sees the version of an object that lasted from one revision until another. Each that does
     * is charged {@code bytes}.
     */
    boolean keep(long serial, long from, long until, long bytes) {
        boolean needed = false;
        boolean tooMuch = false;
        synchronized (this) {
            for (Snapshot each = newest; each != null; each = each.older) {
                long revision = each.state().revision();
                if (from <= revision && revision < until && (each.view == null || each.view.test(serial))) {
                    needed = true;
                    each.keptBytes = Math.max(1, each.keptBytes + bytes);
                    tooMuch |= each.slowRead != null && each.keptBytes > allowedBytes.getAsLong();
                }
            }
        }
        if (tooMuch) {
            trimSoon.run();
        }
        return needed;
    }

    synchronized void forgetKeptBytes() {
        for (Snapshot each = newest; each != null; each = each.older) {
            each.keptBytes = 0;
        }
    }

    void narrow(Snapshot snapshot, LongPredicate view, Snapshot.SlowRead read) {
        boolean keptAny;
        synchronized (this) {
            snapshot.view = view;
            snapshot.slowRead = read;
            keptAny = snapshot.keptBytes > 0;
        }
        if (keptAny) {
            trimSoon.run();
        }
    }

    void close(Snapshot snapshot) {
        boolean keptAny;
        synchronized (this) {
            if (!snapshot.open) {
                return;
            }
            Snapshot older = snapshot.older;
            Snapshot newer = snapshot.newer;
            if (older != null) {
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
            keptAny = snapshot.keptBytes > 0;
        }
        if (keptAny) {
            trimSoon.run();
        }
    }

    private Snapshot add(Snapshot snapshot) {
        snapshot.older = newest;
        if (newest != null) {
            newest.newer = snapshot;
        }
        newest = snapshot;
        return snapshot;
    }

    private synchronized List<Snapshot.SlowRead> slowReads(Predicate<Snapshot> test) {
        List<Snapshot.SlowRead> reads = new ArrayList<>();
        for (Snapshot each = newest; each != null; each = each.older) {
            if (each.slowRead != null && test.test(each)) {
                reads.add(each.slowRead);
            }
        }
        return reads;
    }
}
