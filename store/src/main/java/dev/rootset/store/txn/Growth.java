package dev.rootset.store.txn;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.state.VersionChains;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Sizes;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;

/**
 * Finds out whether a write leaves more alive than it found. Dropping a reference frees nothing if something else
 * reaches its target, and adding one may revive garbage, so in general this traces the heap before and after. That is
 * as slow as a collection, and it happens only in a full heap, for a write that could free as much as it adds.
 *
 * <p>Whatever is uncertain counts against the write: keys that it adds are counted, and keys that it drops are not.
 */
final class Growth {
    private static final int STAMP_BYTES = 16;
    private static final int ENTRY_BYTES = 32;
    private static final int LEASE_BYTES = 128;

    private final Transaction txn;
    private final Mutator m;
    private final WriteBatch batch;

    Growth(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
        this.batch = txn.batch();
    }

    /**
     * Whether the write leaves more alive than it found. {@code keyBytes} is what an idempotency key adds. A safepoint.
     */
    boolean grows(long keyBytes) {
        try (Scratch scratch = txn.newScratch()) {
            Reachable had = new Reachable(txn, scratch, this::bodyNow);
            Reachable has = new Reachable(txn, scratch, this::bodyNow);
            LongSet replacedRoots = new LongSet(scratch);
            long bytes = keyBytes + fresh(has) + edited(had, has) + roots(had, has, replacedRoots) + otherTables(has);
            if (bytes > mostFreed(had.added(), has.added(), bytes, scratch)) {
                return true;
            }
            boolean mayRevive = has.added()
                    .anyMatch(handle -> !had.added().contains(handle) && !Node.isFresh(m, txn.object(handle)));
            return (bytes > 0 || mayRevive) && bytes + byTracing(replacedRoots, scratch) > 0;
        }
    }

    private long fresh(Reachable has) {
        long bytes = 0;
        try (Frame counted = m.frame()) {
            counted.push(Word.NONE);
            for (long i = 0; i < batch.freshCount(); i++) {
                Kind kind = Node.kind(m, batch.fresh(i));
                bytes += Sizes.ofObject(txn, kind, Node.rawBody(m, batch.fresh(i)));
                has.addEntries(kind, Node.rawBody(m, batch.fresh(i)));
                long shape = kind == Kind.MAP ? Maps.shape(m, Node.rawBody(m, batch.fresh(i))) : Word.NONE;
                if (kind == Kind.MAP && (shape == Word.NONE || !isIn(counted, shape))) {
                    bytes += Sizes.ofKeys(txn, Node.rawBody(m, batch.fresh(i)));
                }
                txn.safepoint();
            }
        }
        return bytes;
    }

    /** Whether a shape is among the first few that were met. It joins them if there is room. */
    private static boolean isIn(Frame shapes, long shape) {
        for (int i = 0; i < shapes.size(); i++) {
            if (shapes.get(i) == shape) {
                return true;
            }
        }
        if (shapes.size() < Maps.MAX_FLAT) {
            shapes.push(shape);
        }
        return false;
    }

    private long edited(Reachable had, Reachable has) {
        long bytes = 0;
        for (long i = 0; i < batch.changedCount(); i++) {
            Kind kind = Node.kind(m, batch.changedObject(i));
            bytes += VersionChains.isVersion(m, Node.rawBody(m, batch.changedObject(i))) ? 0 : STAMP_BYTES;
            bytes += Sizes.ofObject(txn, kind, batch.changedBody(i));
            bytes -= Sizes.ofObject(txn, kind, txn.storedBody(batch.changedObject(i)));
            had.addEntries(kind, txn.storedBody(batch.changedObject(i)));
            has.addEntries(kind, batch.changedBody(i));
            if (kind == Kind.MAP
                    && Maps.shape(m, batch.changedBody(i)) != Maps.shape(m, txn.storedBody(batch.changedObject(i)))) {
                bytes += Sizes.ofShape(m, batch.changedBody(i));
            }
        }
        Steps<Edit> edits = batch.edits();
        for (long i = 0; i < edits.size(); i++) {
            if (edits.kind(i) == Edit.REPLACE && Node.kind(m, edits.word(i, 0)) == Kind.MAP) {
                bytes += Sizes.ofKeys(txn, edits.word(i, 2));
            } else if (edits.kind(i) == Edit.PUT
                    && Maps.indexOf(m, txn.storedBody(edits.word(i, 0)), edits.word(i, 1)) < 0) {
                bytes += Sizes.ofScalar(m, edits.word(i, 1));
            }
            txn.safepoint();
        }
        return bytes;
    }

    private long roots(Reachable had, Reachable has, LongSet replaced) {
        long bytes = 0;
        Tables tables = txn.baseTables();
        for (String name : txn.roots().changedNames()) {
            long entryBytes = ENTRY_BYTES + Sizes.ofScalar(m, Text.of(m, name));
            long index = txn.roots().find(name);
            if (index >= 0) {
                long before = tables.at(Tables.ROOTS, index, Tables.ROOT_VALUE);
                long lease = Bindings.lease(m, tables.at(Tables.ROOTS, index, Tables.ROOT_BINDING));
                boolean endsLease = lease != Leases.NO_LEASE
                        && new Leases(tables).endsWithItsRoot(lease)
                        && (txn.roots().get(name) == Word.NONE || txn.roots().leaseOf(name) != lease);
                replaced.add(index);
                had.add(before);
                bytes -= entryBytes + Sizes.ofScalar(m, before) + (endsLease ? LEASE_BYTES : 0);
                bytes -= lease == Leases.NO_LEASE ? 0 : ENTRY_BYTES;
            }
            long after = txn.roots().get(name);
            if (after != Word.NONE) {
                has.add(after);
                bytes += entryBytes + Sizes.ofScalar(m, after);
                bytes += txn.roots().leaseOf(name) == Leases.NO_LEASE ? 0 : ENTRY_BYTES;
            }
            txn.safepoint();
        }
        return bytes;
    }

    private long otherTables(Reachable has) {
        long bytes = 0;
        Steps<Change> changes = batch.changes();
        for (long i = 0; i < changes.size(); i++) {
            switch (changes.kind(i)) {
                case GRANT, GRANT_FOR_ROOT -> bytes += LEASE_BYTES;
                case PUT_FINALIZER -> bytes += ENTRY_BYTES + Sizes.ofScalar(m, changes.word(i, 1));
                case SET_LEASE -> bytes -= hasOwnLease(changes.word(i, 0)) ? LEASE_BYTES : 0;
                case HOLD -> {
                    bytes += ENTRY_BYTES;
                    has.add(changes.word(i, 1));
                }
                default -> {}
            }
        }
        return bytes;
    }

    private boolean hasOwnLease(long root) {
        long lease = Bindings.lease(m, txn.baseTables().get(Tables.ROOTS, root, Tables.ROOT_BINDING));
        return lease != Leases.NO_LEASE && new Leases(txn.baseTables()).endsWithItsRoot(lease);
    }

    /** The size of all that the dropped references lead to, but counted only until it comes to {@code enough}. */
    private long mostFreed(LongSet had, LongSet has, long enough, Scratch scratch) {
        Reachable dropped = new Reachable(txn, scratch, this::bodyNow);
        had.forEach(handle -> {
            if (!has.contains(handle)) {
                dropped.add(txn.object(handle));
            }
            txn.safepoint();
        });
        long bytes = 0;
        for (long handle; bytes < enough && (handle = dropped.next()) != 0; ) {
            bytes += sizeOf(handle);
        }
        return bytes;
    }

    /** What the write revives, less what it makes unreachable. */
    private long byTracing(LongSet replacedRoots, Scratch scratch) {
        Reachable before = new Reachable(txn, scratch, txn::unrecordedBody);
        before.addHeld(_ -> false);
        Reachable after = new Reachable(txn, scratch, this::bodyNow);
        after.addHeld(replacedRoots::contains);
        txn.roots().changedNames().forEach(name -> after.add(txn.roots().get(name)));
        LongSet had = before.all();
        LongSet has = after.all();
        return sizeOfDifference(has, had) - sizeOfDifference(had, has);
    }

    private long sizeOfDifference(LongSet these, LongSet without) {
        long[] bytes = {0};
        these.forEach(handle -> {
            if (!without.contains(handle) && !Node.isFresh(m, txn.object(handle))) {
                bytes[0] += sizeOf(handle);
            }
            txn.safepoint();
        });
        return bytes[0];
    }

    private long sizeOf(long handle) {
        long object = txn.object(handle);
        return Sizes.ofObject(txn, Node.kind(m, object), bodyNow(object));
    }

    /**
     * An object's body after the write. The trace does not enter the read set, or it would conflict with every removal.
     * No other write can undo the result: while the heap is full, a write that adds a reference waits for this one.
     */
    private long bodyNow(long object) {
        if (Node.isFresh(m, object)) {
            return Node.rawBody(m, object);
        }
        long changed = batch.newBodyOf(Node.number(m, object));
        return changed != Word.NONE ? changed : txn.unrecordedBody(object);
    }
}
