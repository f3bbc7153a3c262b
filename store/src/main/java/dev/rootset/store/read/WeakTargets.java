package dev.rootset.store.read;

import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;

/** Decides once for each weak reference in a view whether it is cleared, so that every pass shows it alike. */
final class WeakTargets implements AutoCloseable {
    private final Transaction txn;
    private final LongSet living;
    private final LongSet cleared;
    private final Spool pins;
    private long digest;

    WeakTargets(Transaction txn, Scratch scratch) {
        this.txn = txn;
        this.living = new LongSet(scratch);
        this.cleared = new LongSet(scratch);
        this.pins = new Spool(txn.mutator());
    }

    /** Whether the target lives. With {@code pin} it then does for as long as this is open. A safepoint. */
    boolean lives(long serial, boolean pin) {
        if (serial == 0 || cleared.contains(serial)) {
            return false;
        }
        if (living.contains(serial)) {
            return true;
        }
        long object = pin ? txn.find(serial) : Word.NONE;
        boolean lives = pin ? object != Word.NONE : txn.lives(serial);
        if (object != Word.NONE) {
            pins.add(object);
        }
        (lives ? living : cleared).add(serial);
        digest += lives ? 0 : Etags.HASHER.hashLongToLong(serial);
        return lives;
    }

    /** A hash of which targets were found dead, whatever the order. */
    long clearedDigest() {
        return digest;
    }

    @Override
    public void close() {
        pins.close();
    }
}
