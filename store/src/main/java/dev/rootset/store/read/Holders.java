package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import org.jspecify.annotations.Nullable;

/** The roots and leases that a read sees, numbered from 0 with the roots first. */
final class Holders {
    @FunctionalInterface
    interface Visitor {
        void holds(long holder, long serial);
    }

    private final Transaction txn;
    private final Mutator m;
    private final Tables tables;
    private final Leases leases;
    private final long roots;

    Holders(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.tables = txn.tables();
        this.leases = new Leases(tables);
        this.roots = tables.size(Tables.ROOTS);
    }

    long count() {
        return roots + tables.size(Tables.LEASES);
    }

    @Nullable
    String root(long holder) {
        return holder < roots ? Text.string(m, tables.at(Tables.ROOTS, holder, 0)) : null;
    }

    @Nullable
    String lease(long holder) {
        return holder < roots ? null : Leases.id(leaseOf(holder));
    }

    /** The lease that deletes a root when it ends, or -1. */
    long leaseOfRoot(long holder) {
        long lease = holder < roots
                ? Bindings.lease(m, tables.at(Tables.ROOTS, holder, Tables.ROOT_BINDING))
                : Leases.NO_LEASE;
        return lease == Leases.NO_LEASE ? -1 : roots + tables.indexOf(Tables.LEASES, lease);
    }

    /** The memory of a root's value, if that is no object. */
    long scalarBytes(long holder) {
        return holder < roots ? Text.scalarBytes(m, tables.at(Tables.ROOTS, holder, Tables.ROOT_VALUE)) : 0;
    }

    /** Visits each object that is held directly. A safepoint, as the visitor may be. */
    void forEach(Visitor visitor) {
        for (long holder = 0; holder < roots; holder++) {
            long value = tables.at(Tables.ROOTS, holder, Tables.ROOT_VALUE);
            if (Node.isObject(m, value)) {
                visitor.holds(holder, Node.number(m, value));
            }
            txn.safepoint();
        }
        for (long holder = roots; holder < count(); holder++) {
            long lease = leaseOf(holder);
            for (long i = 0; i < Tree.size(m, leases.held(lease)); i++) {
                visitor.holds(holder, Word.integer(Tree.get(m, leases.held(lease), i, 0)));
                txn.safepoint();
            }
            txn.safepoint();
        }
    }

    private long leaseOf(long holder) {
        return tables.at(Tables.LEASES, holder - roots, 0);
    }
}
