package dev.rootset.store.state;

import java.util.Objects;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** An MVCC snapshot: a heap at one revision. While it is open, writes keep the bodies that it sees. */
public final class Snapshot implements AutoCloseable {
    /** A read that waits for its client, and that can therefore be ended by another thread. */
    public interface SlowRead {
        /** Closes the snapshot, and lets go of all that the read keeps alive. */
        void breakOff();

        /** Whether the read keeps anything alive that the heap has dropped. */
        boolean keepsGarbage(Liveness now);
    }

    /** What the heap holds at present. */
    public interface Liveness {
        /** Whether a root or a lease reaches an object. */
        boolean reaches(long serial);

        /** Whether a root has been rebound or deleted after a revision. */
        boolean rootChangedSince(String name, long revision);
    }

    // Guarded by the monitor of the snapshots.
    @Nullable
    Snapshot older;

    @Nullable
    Snapshot newer;

    boolean open = true;
    /** About how much memory the old versions take that are kept for this snapshot. */
    long keptBytes;
    /** The serials that this snapshot will still look at, or null while that is not known. */
    @Nullable
    LongPredicate view;

    @Nullable
    SlowRead slowRead;

    final boolean readOnly;

    private final Snapshots owner;
    private final State state;
    private @Nullable Tables tables;

    Snapshot(Snapshots owner, Timeline.Version version, boolean readOnly) {
        this.owner = owner;
        this.state = version.state();
        this.tables = version.tables();
        this.readOnly = readOnly;
    }

    public State state() {
        return state;
    }

    public Tables tables() {
        return Objects.requireNonNull(tables, "the tables were released");
    }

    /** Stops keeping alive all that the roots and leases reached at this revision. */
    public void releaseTables() {
        if (tables != null) {
            tables.close();
            tables = null;
        }
    }

    /** Says that from now on it serves a slow read, which looks only at the objects in {@code serials}. */
    public void narrowTo(LongPredicate serials, SlowRead read) {
        releaseTables();
        owner.narrow(this, serials, read);
    }

    /** Needs no running mutator, so any thread may call it. The tables go with {@link #releaseTables}, or the mutator. */
    @Override
    public void close() {
        owner.close(this);
    }
}
