package dev.rootset.store.heap;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.state.ObjectSpace;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A record of this node's own making. It is written and applied on the journal's thread with a mutator that is parked
 * before and after: that of the waiting request, whose frames hold the new objects, or else one borrowed for the call.
 */
abstract class HeapEntry implements Entry {
    private final ObjectSpace space;
    private final Office office;
    private final @Nullable Mutator lent;

    HeapEntry(ObjectSpace space, Office office, @Nullable Mutator lent) {
        this.space = space;
        this.office = office;
        this.lent = lent;
    }

    abstract void encode(Mutator m, OutputStream out) throws IOException;

    /** Under the apply lock. */
    abstract void apply(Mutator m, long position);

    /** The record is applied, and the mutator is given back. */
    abstract void succeed();

    @Override
    public final void writeTo(OutputStream out) throws IOException {
        try (Mutator own = lent == null ? space.unstoppableMutator() : null) {
            Mutator m = own != null ? own : Objects.requireNonNull(lent);
            m.unpark();
            try {
                encode(m, out);
            } finally {
                m.park();
            }
        } catch (IllegalStateException e) {
            throw new IOException("the heap cannot be read", e);
        }
    }

    @Override
    public final void commit(long position) {
        try (Mutator own = lent == null ? space.unstoppableMutator() : null) {
            office.checkSound();
            Mutator m = own != null ? own : Objects.requireNonNull(lent);
            m.park();
            space.exclusively(m, () -> apply(m, position));
        } catch (RuntimeException | OutOfMemoryError e) {
            office.stop(e);
            fail(new StoreException(ErrorCode.OUTCOME_UNKNOWN, "the write was logged, but the heap then stopped", e));
            return;
        }
        succeed();
    }
}
