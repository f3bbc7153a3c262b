package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.IdIndex;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Word;

/** Decides once for each weak reference in an answer whether it is cleared, so that both passes spell it alike. */
final class WeakTargets {
    private final IdIndex ids;
    private final Mutator m;
    private final LongSet living;
    private final LongSet cleared;
    private final Spool pins;

    WeakTargets(IdIndex ids, Mutator m, Scratch scratch) {
        this.ids = ids;
        this.m = m;
        this.living = new LongSet(scratch);
        this.cleared = new LongSet(scratch);
        this.pins = new Spool(m);
    }

    /** Whether the target lives. With {@code pin} it then does for as long as the answer. A safepoint. */
    boolean lives(long serial, boolean pin) {
        if (serial == 0 || cleared.contains(serial)) {
            return false;
        }
        if (living.contains(serial)) {
            return true;
        }
        long object = pin ? ids.find(m, serial) : Word.NONE;
        boolean lives = pin ? object != Word.NONE : ids.lives(m, serial);
        if (object != Word.NONE) {
            pins.add(object);
        }
        (lives ? living : cleared).add(serial);
        return lives;
    }

    void release() {
        pins.close();
    }
}
