package dev.rootset.store.txn;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoreException;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Names;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** The roots, leases and finalizers as a transaction sees them: those that it found, under its own changes. */
public final class Roots {
    private final Transaction txn;
    private final Mutator m;
    // For each root that the transaction has put or deleted, the index of that change.
    private Map<String, Long> changed = Map.of();

    Roots(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
    }

    /** A root's value, or {@link Word#NONE}. */
    public long get(String name) {
        Long step = changed.get(name);
        if (step != null) {
            return changes().kind(step) == Change.PUT_ROOT ? changes().word(step, 1) : Word.NONE;
        }
        long index = find(name);
        return index < 0 ? Word.NONE : txn.baseTables().at(Tables.ROOTS, index, Tables.ROOT_VALUE);
    }

    public long require(String name) {
        long value = get(Names.root(name));
        if (value == Word.NONE) {
            throw Names.noSuchRoot(name);
        }
        return value;
    }

    /** The lease of a root that exists, or {@link Leases#NO_LEASE}. */
    public long leaseOf(String existing) {
        Long step = changed.get(existing);
        return step != null ? changes().word(step, 2) : Bindings.lease(m, bindingAt(find(existing)));
    }

    public void put(String name, long value, long lease) {
        note(name, txn.batch().change(Change.PUT_ROOT, Text.of(m, name), value, lease));
    }

    public void delete(String name) {
        require(name);
        note(name, change(Change.DELETE_ROOT, Text.of(m, name), Word.NULL));
    }

    /** The lease of an id, which must exist now and, for a write, at the commit. */
    public long lease(String id) {
        long lease = leases().require(id);
        txn.recordRead(Keys.lease(lease));
        return lease;
    }

    /** Like {@link #lease}, for a write that puts the lease to use: it then no longer ends with its root. */
    public long useLease(String id) {
        long lease = lease(id);
        if (leases().endsWithItsRoot(lease)) {
            change(Change.DETACH, lease, Word.NULL);
        }
        return lease;
    }

    /** A lease as the transaction found it. */
    public Lease describe(long lease) {
        return leases().describe(lease);
    }

    /** Makes a lease. With {@code forRoot}, it ends when the one root that is put under it leaves it, except in format 1. */
    public long grant(long ttlSeconds, boolean forRoot) {
        if (!Leases.isTtl(ttlSeconds)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "ttlSeconds must be from 1 to " + Leases.MAX_TTL_SECONDS + " (30 days), not " + ttlSeconds);
        }
        long lease = Leases.random();
        change(
                forRoot && txn.state().format() > 1 ? Change.GRANT_FOR_ROOT : Change.GRANT,
                lease,
                Word.ofInteger(ttlSeconds));
        return lease;
    }

    public void renew(long lease) {
        change(Change.RENEW, lease, Word.NULL);
    }

    public void revoke(long lease) {
        change(Change.REVOKE, lease, Word.NULL);
    }

    /** Revokes up to {@code most} of the leases that have expired by a time, and returns how many. */
    public int expire(long nowMillis, int most) {
        Leases leases = leases();
        int count = 0;
        for (; count < Math.min(most, txn.baseTables().size(Tables.DEADLINES)); count++) {
            long lease = leases.byExpiry(count);
            if (leases.expiryMillis(lease) > nowMillis) {
                break;
            }
            txn.recordRead(Keys.leaseContents(lease));
            revoke(lease);
        }
        return count;
    }

    public void hold(long lease, long object) {
        change(Change.HOLD, lease, object);
    }

    public void release(long lease, long object) {
        change(Change.RELEASE, lease, Word.ofInteger(Node.number(m, object)));
    }

    public void putFinalizer(long object, long note) {
        change(Change.PUT_FINALIZER, object, note);
    }

    /** Returns whether the stored object had one. The caller keeps the object alive until the commit. */
    public boolean deleteFinalizer(long object) {
        long serial = Node.number(m, object);
        txn.recordRead(Keys.finalizer(serial));
        boolean found = txn.baseTables().indexOf(Tables.FINALIZERS, Word.ofInteger(serial)) >= 0;
        if (found) {
            change(Change.DELETE_FINALIZER, Word.ofInteger(serial), Word.NULL);
        }
        return found;
    }

    public void acknowledge(long throughEvent) {
        change(Change.ACKNOWLEDGE, Word.ofInteger(throughEvent), Word.NULL);
    }

    /** The names of the roots that the transaction has put or deleted. */
    Set<String> changedNames() {
        return changed.keySet();
    }

    /** The place of a root among those that the transaction found, or a negative number. */
    long find(String name) {
        long key = Text.of(m, name);
        long index = txn.baseTables().indexOf(Tables.ROOTS, key);
        txn.recordRead(Keys.root(m, key));
        if (index >= 0) {
            txn.noteChangedAt(Bindings.revision(m, bindingAt(index)));
            long lease = Bindings.lease(m, bindingAt(index));
            if (lease != Leases.NO_LEASE) {
                txn.recordRead(Keys.lease(lease));
            }
        }
        return index;
    }

    private long bindingAt(long index) {
        return txn.baseTables().at(Tables.ROOTS, index, Tables.ROOT_BINDING);
    }

    private void note(String name, long step) {
        if (changed.isEmpty()) {
            changed = Map.of(name, step);
            return;
        } else if (changed.size() == 1) {
            changed = new HashMap<>(changed);
        }
        changed.put(name, step);
    }

    private long change(Change change, long a, long b) {
        return txn.batch().change(change, a, b, Word.NULL);
    }

    private Steps<Change> changes() {
        return txn.batch().changes();
    }

    private Leases leases() {
        return new Leases(txn.baseTables());
    }
}
