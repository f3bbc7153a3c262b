package dev.rootset.store.txn;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Lease;
import dev.rootset.store.StoreException;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.request.Lifetime;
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
import org.jspecify.annotations.Nullable;

/** The roots, leases and finalizers as a transaction sees them: those that it found, under its own changes. */
public final class Roots {
    private final Transaction txn;
    private final Mutator m;
    // For each root that the transaction has put or deleted, the index of that change.
    private Map<String, Long> changed = Map.of();

    // The stored root that was found last, since whoever reads one also asks for its lifetime.
    private @Nullable String found;
    private long foundLease;
    private boolean foundEvictable;

    Roots(Transaction txn) {
        this.txn = txn;
        this.m = txn.mutator();
    }

    /** A root's value, or {@link Word#NONE}. This counts as a use of it. */
    public long get(String name) {
        Long step = changed.get(name);
        if (step != null) {
            txn.noteOwnChange();
            return changes().kind(step).putsRoot() ? changes().word(step, 1) : Word.NONE;
        }
        long index = find(name);
        if (index < 0) {
            return Word.NONE;
        }
        if (foundEvictable) {
            Bindings.touch(m, bindingAt(index));
        }
        return txn.baseTables().at(Tables.ROOTS, index, Tables.ROOT_VALUE);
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
        return step != null ? changes().word(step, 2) : lookedUp(existing).foundLease;
    }

    /** Whether a root that exists may be evicted. */
    public boolean isEvictable(String existing) {
        Long step = changed.get(existing);
        return step != null ? changes().kind(step) == Change.PUT_EVICTABLE_ROOT : lookedUp(existing).foundEvictable;
    }

    /** The lifetime of a root that exists, and that the transaction has not put. */
    public Lifetime lifetime(String existing) {
        return lifetime(leaseOf(existing), isEvictable(existing));
    }

    /** The lifetime of the root at an index of the table. It depends on when the root's lease expires. */
    public Lifetime lifetimeAt(long index) {
        long lease = Bindings.lease(m, bindingAt(index));
        if (lease != Leases.NO_LEASE) {
            txn.recordRead(Keys.leaseContents(lease));
        }
        return lifetime(lease, Bindings.isEvictable(m, bindingAt(index)));
    }

    public void put(String name, long value, long lease, boolean evictable) {
        if (evictable) {
            txn.requireFormat2("an evictable root");
        }
        Change change = evictable ? Change.PUT_EVICTABLE_ROOT : Change.PUT_ROOT;
        note(name, txn.batch().change(change, Text.of(m, name), value, lease));
    }

    /** Gives a root another lease. It must be all that the write does to that root. */
    public void setLease(String existing, long lease) {
        txn.requireFormat2("a new lease for a root");
        change(Change.SET_LEASE, Text.of(m, existing), lease);
    }

    /** Deletes the roots that have a prefix, and returns how many they are. It must be all that the write does. */
    public long deleteAll(String prefix) {
        txn.requireFormat2("deleting by prefix");
        long start = Text.of(m, prefix);
        txn.readWriteSet().readRoots(Text.bytes(m, start));
        change(Change.DELETE_ROOTS, start, Word.NULL);
        return txn.baseTables().endOfRoots(start) - txn.baseTables().lowerBound(Tables.ROOTS, start);
    }

    /** Like {@link #delete} for a root that exists, without counting as a use. */
    void evict(String existing) {
        find(existing);
        note(existing, change(Change.DELETE_ROOT, Text.of(m, existing), Word.NULL));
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

    /**
     * Deletes a stored object's finalizer, and returns whether it had one. The caller keeps the object alive until the
     * commit.
     */
    public boolean deleteFinalizer(long object) {
        long serial = Node.number(m, object);
        txn.recordRead(Keys.finalizer(serial));
        boolean found = txn.baseTables().indexOf(Tables.FINALIZERS, Word.ofInteger(serial)) >= 0;
        if (found) {
            change(Change.DELETE_FINALIZER, Word.ofInteger(serial), Word.NULL);
        }
        return found;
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
            long binding = bindingAt(index);
            txn.noteChangedAt(Bindings.revision(m, binding));
            found = name;
            foundLease = Bindings.lease(m, binding);
            foundEvictable = Bindings.isEvictable(m, binding);
            if (foundLease != Leases.NO_LEASE) {
                txn.recordRead(Keys.lease(foundLease));
            }
        }
        return index;
    }

    private Roots lookedUp(String existing) {
        if (!existing.equals(found)) {
            find(existing);
        }
        return this;
    }

    private Lifetime lifetime(long lease, boolean evictable) {
        if (lease == Leases.NO_LEASE) {
            return evictable ? new Lifetime(null, true) : Lifetime.PERMANENT;
        }
        return new Lifetime(describe(lease), evictable);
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
