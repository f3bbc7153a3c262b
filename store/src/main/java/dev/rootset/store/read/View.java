package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Format;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;

/**
 * Visits, breadth first and without serializing anything, the objects and weak references that a read shows: its
 * <em>view</em>. An object at the read's depth is only searched for weak references, so its size hardly matters.
 */
final class View {
    private final Transaction txn;
    private final Mutator m;
    private final Style style;
    private final WeakTargets weakTargets;
    private final LongSet found;
    private final LongArray queue;

    View(Transaction txn, Style style, WeakTargets weakTargets, Scratch scratch) {
        this.txn = txn;
        this.m = txn.mutator();
        this.style = style;
        this.weakTargets = weakTargets;
        this.found = new LongSet(scratch);
        this.queue = new LongArray(scratch);
    }

    /** The handles of all the objects in the view. A safepoint. */
    LongSet objectsFrom(long start) {
        visit(start, Long.MAX_VALUE);
        return found;
    }

    /** Visits the view, but returns false as soon as anything in it has changed after a revision. A safepoint. */
    boolean visit(long start, long revision) {
        if (txn.newestRead() > revision) {
            return false;
        }
        meet(start, true);
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            long next = 0;
            for (int distance = 0; next < queue.size(); distance++) {
                boolean deeper = distance < style.depth();
                for (long end = queue.size(); next < end; next++) {
                    long object = txn.object(queue.get(next));
                    body.set(0, deeper ? txn.scan(object) : txn.body(object));
                    if (txn.newestRead() > revision) {
                        return false;
                    }
                    entries(Node.kind(m, object), body, next == 0 ? style.window() : Window.ALL, deeper);
                }
            }
        }
        return true;
    }

    private void entries(Kind kind, Frame body, Window window, boolean deeper) {
        long end = kind == Kind.BLOB ? 0 : window.end(Bodies.size(m, kind, body.get(0)));
        for (long i = window.offset(); i < end; i++) {
            if (!deeper) {
                i = Bodies.nextPossiblyWeak(m, kind, body.get(0), i);
                if (i < 0 || i >= end) {
                    break;
                }
            }
            meet(Bodies.valueAt(m, kind, body.get(0), i), deeper);
            txn.safepoint();
        }
        txn.safepoint();
    }

    private void meet(long value, boolean deeper) {
        int type = Cell.type(m, value);
        if (type == Cell.OBJECT && deeper) {
            enqueue(txn.handle(value));
        } else if (type == Cell.WEAK) {
            // The plain format shows a weak reference as its target.
            boolean follows = style.format() == Format.PLAIN;
            long serial = follows ? txn.loadableWeakTarget(value) : txn.weakTarget(value);
            if (weakTargets.lives(serial, follows) && follows) {
                enqueue(serial);
            }
        }
    }

    private void enqueue(long handle) {
        if (found.add(handle)) {
            queue.add(handle);
        }
    }
}
