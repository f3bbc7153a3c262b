package dev.rootset.store.read;

import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;
import org.jspecify.annotations.Nullable;

/** Decides once for each weak reference in a view whether it is cleared, so that every pass shows it alike. */
final class WeakTargets implements AutoCloseable {
    private final Transaction txn;
    private final Scratch scratch;
    private @Nullable Met met;
    private long digest;

    /** The targets that have been met. Most views have none. */
    private record Met(LongSet living, LongSet cleared, Spool pins) {}

    WeakTargets(Transaction txn, Scratch scratch) {
        this.txn = txn;
        this.scratch = scratch;
    }

    /** Whether the target lives. With {@code pin} it then does for as long as this is open. A safepoint. */
    boolean lives(long serial, boolean pin) {
        Met known = met == null ? new Met(new LongSet(scratch), new LongSet(scratch), new Spool(txn.mutator())) : met;
        met = known;
        if (serial == 0 || known.cleared().contains(serial)) {
            return false;
        }
        if (txn.isPinned(serial) || known.living().contains(serial)) {
            return true;
        }
        long object = pin ? txn.find(serial) : Word.NONE;
        boolean lives = pin ? object != Word.NONE : txn.lives(serial);
        if (object != Word.NONE) {
            known.pins().add(object);
        }
        (lives ? known.living() : known.cleared()).add(serial);
        digest += lives ? 0 : Etags.HASHER.hashLongToLong(serial);
        return lives;
    }

    /** A hash of which targets were found dead, whatever the order. */
    long clearedDigest() {
        return digest;
    }

    @Override
    public void close() {
        if (met != null) {
            met.pins().close();
        }
    }
}
