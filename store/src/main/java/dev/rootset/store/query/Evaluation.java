package dev.rootset.store.query;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the parts of one evaluation share, and the memory that they hold. */
final class Evaluation implements AutoCloseable {
    /** The place of {@code $} on the {@link #stack}. */
    static final int START = 0;

    final Transaction txn;
    final Mutator m;
    final Work work;
    final Containers containers;
    final Scratch scratch;

    /** The word of each {@link Slot}. */
    final Frame slots;

    /** The values that are needed after a safepoint. Its depth depends on the query alone. */
    final Frame stack;

    private final List<Trail> trails = new ArrayList<>();

    Evaluation(Transaction txn, @Nullable RootRange roots) {
        this.txn = txn;
        this.m = txn.mutator();
        this.work = new Work(txn);
        this.containers = new Containers(txn, work, roots);
        this.scratch = txn.newScratch();
        this.slots = m.frame();
        this.stack = m.frame();
    }

    /** Sets {@code $}, and makes the words of the query's names and literals. A safepoint. */
    void begin(long start, List<Slot> described) {
        stack.push(start);
        for (Slot slot : described) {
            slots.push(slot.make(m));
            work.step();
        }
    }

    /** A trail that is closed with the evaluation. */
    Trail newTrail() {
        trails.add(new Trail(m, scratch));
        return trails.getLast();
    }

    @Override
    public void close() {
        trails.forEach(Trail::close);
        stack.close();
        slots.close();
        scratch.close();
    }
}
