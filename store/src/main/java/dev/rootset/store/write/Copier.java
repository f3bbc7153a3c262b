package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Cell;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.function.LongUnaryOperator;

/**
 * Copies objects. Text and weak references are copied too, though they could be shared, because a record or a
 * checkpoint would not share them, and a heap must not grow by being loaded. Keys are shared, and so they are in
 * loading. Every method is a safepoint.
 */
final class Copier {
    private final Transaction txn;
    private final Mutator m;
    private final Frame stack;

    Copier(Transaction txn, Frame stack) {
        this.txn = txn;
        this.m = txn.mutator();
        this.stack = stack;
    }

    /** Pushes a deep copy, with the same sharing and cycles. Blobs are shared, and weak references not followed. */
    void deep(long value) {
        long first = txn.freshCount();
        try (Spool originals = new Spool(m);
                Scratch scratch = txn.newScratch()) {
            // For each original, its place in the spool plus one; its copy has that place among the fresh objects.
            LongMap places = new LongMap(scratch);
            LongUnaryOperator copyOf = object -> {
                long identity = Node.identity(m, object);
                if (places.get(identity) == 0) {
                    places.put(identity, originals.add(object) + 1);
                    txn.create(Node.kind(m, object), Word.EMPTY);
                }
                return txn.fresh(first + places.get(identity) - 1);
            };
            push(value, copyOf);
            for (long next = 0; next < originals.size(); next++) {
                long body = body(originals.get(next), copyOf);
                Node.setBody(m, txn.fresh(first + next), body);
            }
        }
    }

    /** A body like the object's, which refers to the same objects. */
    long contents(long object) {
        return body(object, LongUnaryOperator.identity());
    }

    private long body(long object, LongUnaryOperator copyOf) {
        Kind kind = Node.kind(m, object);
        if (kind == Kind.UNDEFINED) {
            throw new StoreException(ErrorCode.UNKNOWN_REFERENCE, "a label cannot be copied before it is defined");
        }
        int original = stack.push(txn.scan(object));
        if (kind == Kind.MAP) {
            txn.sharesKeysOf(object);
        }
        long size = Bodies.size(m, kind, stack.get(original));

        for (long i = 0; i < size; i++) {
            Bodies.beforeEntry(m, stack, kind, i);
            if (kind == Kind.MAP) {
                long key = Maps.keyAt(m, stack.get(original), i);
                txn.scanText(Text.length(m, key));
                stack.push(key);
            }
            push(Bodies.valueAt(m, kind, stack.get(original), i), copyOf);
            txn.safepoint();
        }
        txn.safepoint();
        long body = Bodies.finish(txn, stack, kind, size);
        stack.truncate(original);
        return body;
    }

    private void push(long value, LongUnaryOperator copyOf) {
        int type = Cell.type(m, value);
        if (type == Cell.WEAK) {
            long target = Node.number(m, value);
            stack.push(Node.isFresh(m, value) ? txn.weakTo(txn.fresh(target)) : Node.weak(m, target));
            return;
        }
        boolean copied = type == Cell.OBJECT && Node.kind(m, value) != Kind.BLOB;
        int slot = stack.push(copied ? copyOf.applyAsLong(value) : value);
        if (type == Cell.TEXT || type == Cell.NUMBER) {
            txn.scanText(Text.length(m, value));
            Text.duplicate(txn, stack, slot);
        }
    }
}
