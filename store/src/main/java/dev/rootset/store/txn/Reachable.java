package dev.rootset.store.txn;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;

/** The objects that strong references lead to from some values, as {@linkplain Transaction#handle handles}. */
public final class Reachable {
    private final Transaction txn;
    private final Mutator m;
    private final LongUnaryOperator bodyOf;
    private final LongSet found;
    private final LongArray pending;

    Reachable(Transaction txn, Scratch scratch, LongUnaryOperator bodyOf) {
        this.txn = txn;
        this.m = txn.mutator();
        this.bodyOf = bodyOf;
        this.found = new LongSet(scratch);
        this.pending = new LongArray(scratch);
    }

    /** All that the roots and leases of a read reach. A safepoint. */
    public static LongSet inHeap(Transaction read, Scratch scratch) {
        Reachable reachable = new Reachable(read, scratch, read::body);
        reachable.addHeld(_ -> false);
        return reachable.all();
    }

    /** Adds a value to start from. */
    void add(long value) {
        if (value != Word.NONE && Node.isObject(m, value)) {
            long handle = txn.handle(value);
            if (found.add(handle)) {
                pending.add(handle);
            }
        }
    }

    /** Adds what the leases hold, and the values of the roots but those at the skipped places. A safepoint. */
    void addHeld(LongPredicate skipped) {
        Tables tables = txn.baseTables();
        for (long i = 0; i < tables.size(Tables.ROOTS); i++) {
            if (!skipped.test(i)) {
                add(tables.at(Tables.ROOTS, i, Tables.ROOT_VALUE));
            }
            txn.safepoint();
        }
        Leases leases = new Leases(tables);
        for (long i = 0; i < tables.size(Tables.LEASES); i++) {
            long lease = tables.at(Tables.LEASES, i, 0);
            for (long j = 0; j < Tree.size(m, leases.held(lease)); j++) {
                add(Tree.get(m, leases.held(lease), j, 1));
                txn.safepoint();
            }
            txn.safepoint();
        }
    }

    /** Adds the values in a body. A safepoint. */
    void addEntries(Kind kind, long body) {
        try (Frame held = m.frame()) {
            held.push(body);
            for (long i = 0, size = kind == Kind.BLOB ? 0 : Bodies.size(m, kind, body); i < size; i++) {
                add(Bodies.valueAt(m, kind, held.get(0), i));
                txn.safepoint();
            }
        }
    }

    /** What has been added, without following any reference. */
    LongSet added() {
        return found;
    }

    /** Follows the references of one more object, and returns its handle; or 0 at the end. A safepoint. */
    long next() {
        if (pending.size() == 0) {
            return 0;
        }
        long handle = pending.removeLast();
        long object = txn.object(handle);
        addEntries(Node.kind(m, object), bodyOf.applyAsLong(object));
        txn.safepoint();
        return handle;
    }

    /** Follows every reference. A safepoint. */
    LongSet all() {
        while (pending.size() > 0) {
            next();
        }
        return found;
    }
}
