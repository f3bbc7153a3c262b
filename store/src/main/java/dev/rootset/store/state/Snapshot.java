package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.value.Quote;
import dev.rootset.store.value.View;
import dev.rootset.store.value.Word;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A heap at one revision. While it is open, writes keep the bodies that it sees. */
public final class Snapshot implements View, AutoCloseable {
    // Guarded by the lock of the snapshots.
    @Nullable
    Snapshot older;

    @Nullable
    Snapshot newer;

    boolean open = true;

    /** How many bytes of before-images had ever been kept when this opened. */
    final long imageBytesBefore;

    /** Ends the read that holds this, if that can be done. */
    volatile @Nullable Runnable breaker;

    private final Snapshots owner;
    private final IdIndex ids;
    private final Mutator m;
    private final State state;
    private @Nullable Tables tables;

    Snapshot(Snapshots owner, IdIndex ids, State state, Tables tables, long imageBytesBefore) {
        this.owner = owner;
        this.ids = ids;
        this.m = tables.mutator();
        this.state = state;
        this.tables = tables;
        this.imageBytesBefore = imageBytesBefore;
    }

    @Override
    public Mutator mutator() {
        return m;
    }

    @Override
    public long body(long object) {
        return Images.bodyAt(m, object, state.revision());
    }

    public State state() {
        return state;
    }

    public IdIndex ids() {
        return ids;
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

    /** Says how to end the read when it keeps too much memory. The action must close this snapshot. */
    public void breakableBy(Runnable action) {
        breaker = action;
    }

    public String id(long serial) {
        return state.epochs().id(serial);
    }

    /** The serial of an id that was issued here, or 0. */
    public long serial(String id) {
        return state.epochs().serial(id, state.nextSerial());
    }

    /** The object that a URL names. A safepoint. */
    public long require(String id) {
        long serial = serial(id);
        if (serial == 0) {
            throw new StoreException(ErrorCode.NO_SUCH_OBJECT, "the id " + Quote.of(id) + " was never issued here");
        }
        long object = ids.find(m, serial);
        if (object == Word.NONE) {
            throw new StoreException(ErrorCode.COLLECTED, "nothing reached " + id + ", and it was collected");
        }
        return object;
    }

    /** Needs no running mutator, so any thread may call it. The tables go with {@link #releaseTables}, or the mutator. */
    @Override
    public void close() {
        owner.close(this);
    }
}
