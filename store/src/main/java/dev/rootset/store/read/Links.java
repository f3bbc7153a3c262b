package dev.rootset.store.read;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;

/** Lists the strong references of stored objects, for walks that queue serials and so keep no address. */
final class Links implements AutoCloseable {
    @FunctionalInterface
    interface Visitor {
        void link(long index, long serial);
    }

    private final Transaction txn;
    private final Mutator m;
    private final Frame body;

    Links(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.body = m.frame();
        body.push(Word.NONE);
    }

    /** A safepoint. */
    void forEach(long serial, Visitor visitor) {
        txn.safepoint();
        long object = txn.object(serial);
        Kind kind = Node.kind(m, object);
        if (kind == Kind.BLOB) {
            return;
        }
        body.set(0, txn.body(object));
        for (long i = 0, size = Bodies.size(m, kind, body.get(0)); i < size; i++) {
            long value = Bodies.valueAt(m, kind, body.get(0), i);
            if (Node.isObject(m, value)) {
                visitor.link(i, Node.number(m, value));
            }
            txn.safepoint();
        }
    }

    @Override
    public void close() {
        body.close();
    }
}
