package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Blobs;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Numbers;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;

/**
 * JSON Patch's {@code test}. The objects that the operand itself defines are compared by their contents, as far as
 * they unfold; any other object in it, which a {@code $ref} named, by identity.
 */
final class Comparer {
    private final Transaction txn;
    private final Mutator m;

    private final long firstOfOperand;

    // Pairs of (actual object, operand's object) whose contents are still to be compared.
    private final Spool pending;

    // Only a labelled operand can be met twice. Pairs with one are assumed equal from then on, which ends cycles.
    private final LongSet assumed;
    private final LongMap smallNumbers;
    private long numbered;

    private Comparer(Transaction txn, long firstOfOperand, Scratch scratch, Spool pending) {
        this.txn = txn;
        this.m = txn.mutator();

        this.firstOfOperand = firstOfOperand;
        this.pending = pending;
        this.assumed = new LongSet(scratch);
        this.smallNumbers = new LongMap(scratch);
    }

    /** {@code firstOfOperand} is the transaction's count of fresh objects before the operand was read. A safepoint. */
    static boolean equal(Transaction txn, long actual, long operand, long firstOfOperand) {
        try (Scratch scratch = txn.newScratch();
                Spool pending = new Spool(txn.mutator());
                Frame bodies = txn.mutator().frame()) {
            Comparer comparer = new Comparer(txn, firstOfOperand, scratch, pending);
            boolean equal = comparer.values(actual, operand);
            for (long next = 0; equal && next < pending.size(); next += 2) {
                equal = comparer.contents(pending.get(next), pending.get(next + 1), bodies);
            }
            return equal;
        }
    }

    private boolean contents(long actual, long operand, Frame bodies) {
        Kind kind = Node.kind(m, operand);
        bodies.truncate(0);
        bodies.push(txn.body(actual));
        bodies.push(txn.scan(operand));
        long size = Bodies.size(m, kind, bodies.get(1));

        if (kind == Kind.BLOB) {
            txn.scanText(Blobs.length(m, bodies.get(1)));
            return Blobs.equal(txn, bodies, 0, 1);
        }
        boolean equal = size == Bodies.size(m, kind, bodies.get(0));
        for (long i = 0; equal && i < size; i++) {
            long found;
            if (kind == Kind.MAP) {
                long key = Maps.keyAt(m, bodies.get(1), i);
                txn.scanText(Text.length(m, key));
                found = Maps.get(m, bodies.get(0), key);
            } else {
                found = Tree.get(m, bodies.get(0), i, 0);
            }
            equal = found != Word.NONE && values(found, Bodies.valueAt(m, kind, bodies.get(1), i));
            txn.safepoint();
        }
        txn.safepoint();
        return equal;
    }

    private boolean values(long actual, long operand) {
        if (Node.same(m, actual, operand)) {
            return true;
        }
        int type = Cell.type(m, operand);
        if (type == Cell.OBJECT) {
            return objects(actual, operand);
        }
        if (type == Cell.WEAK) {
            return Cell.type(m, actual) == Cell.WEAK && weakReferences(actual, operand);
        }
        txn.scanText(Text.scalarBytes(m, operand));
        if (Text.is(m, operand)) {
            return Text.is(m, actual) && Text.equal(m, actual, operand);
        }
        return Numbers.is(m, operand) && Numbers.is(m, actual) && Numbers.equal(m, actual, operand);
    }

    private boolean objects(long actual, long operand) {
        if (!Node.isFresh(m, operand)
                || Node.number(m, operand) < firstOfOperand
                || !Node.is(m, actual, Node.kind(m, operand))) {
            return false;
        }
        if (!Node.isLabelled(m, operand) || assumed.add(Node.number(m, operand) << 32 | smallNumber(actual))) {
            pending.add(actual);
            pending.add(operand);
        }
        return true;
    }

    private long smallNumber(long object) {
        long identity = Node.identity(m, object);
        if (smallNumbers.get(identity) == 0) {
            smallNumbers.put(identity, ++numbered);
        }
        return smallNumbers.get(identity);
    }

    /** Whether two weak references are equal: they have the same target, or are both cleared. A safepoint. */
    private boolean weakReferences(long actual, long operand) {
        if (Node.identity(m, actual) == Node.identity(m, operand)) {
            return true;
        }
        if (Node.isFresh(m, actual) || Node.isFresh(m, operand)) {
            return false;
        }
        long first = Node.number(m, actual);
        long second = Node.number(m, operand);
        return isCleared(first) && isCleared(second);
    }

    private boolean isCleared(long serial) {
        return !txn.lives(serial);
    }
}
