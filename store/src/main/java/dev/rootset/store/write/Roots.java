package dev.rootset.store.write;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.effect.Footprint;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Names;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.util.HashMap;
import java.util.Map;

/** The roots and leases as a write sees them: its snapshot's, under its own earlier changes. */
final class Roots {
    private final Draft draft;
    private final Mutator m;

    // For each root that this write has put or deleted, the index of that change.
    private final Map<String, Long> changed = HashMap.newHashMap(1);

    Roots(Draft draft) {
        this.draft = draft;
        this.m = draft.mutator();
    }

    /** A root's value, or {@link Word#NONE}. */
    long get(String name) {
        return field(name, Tables.ROOT_VALUE);
    }

    long require(String name) {
        long value = get(Names.root(name));
        if (value == Word.NONE) {
            throw Names.noSuchRoot(name);
        }
        return value;
    }

    void put(String name, long value, long lease) {
        note(name, draft.change(Change.PUT_ROOT, Text.of(m, name), value, lease));
    }

    /** Points an existing root elsewhere, under the lease that it has. */
    void rebind(String name, long value) {
        put(name, value, leaseOf(name));
    }

    long leaseOf(String existing) {
        return field(existing, Tables.ROOT_LEASE);
    }

    void delete(String name) {
        require(name);
        note(name, draft.change(Change.DELETE_ROOT, Text.of(m, name), Word.NULL, Word.NULL));
    }

    /** The lease of an id, which must exist now and at the commit. */
    long lease(String id) {
        long lease = new Leases(draft.snapshot().tables()).require(id);
        draft.footprint().read(Footprint.lease(lease));
        return lease;
    }

    long grant(long ttlSeconds) {
        if (!Leases.isTtl(ttlSeconds)) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "ttlSeconds must be from 1 to " + Leases.MAX_TTL_SECONDS + " (30 days), not " + ttlSeconds);
        }
        long lease = Leases.random();
        draft.change(Change.GRANT, lease, Word.ofInteger(ttlSeconds), Word.NULL);
        return lease;
    }

    void revoke(long lease) {
        draft.footprint().read(Footprint.lease(lease));
        draft.footprint().write(Footprint.lease(lease));
        draft.change(Change.REVOKE, lease, Word.NULL, Word.NULL);
    }

    private void note(String name, long step) {
        changed.put(name, step);
        draft.footprint().write(Footprint.root(name));
    }

    private long field(String name, int field) {
        Long step = changed.get(name);
        if (step != null) {
            return draft.changes().kind(step) == Change.PUT_ROOT
                    ? draft.changes().word(step, field)
                    : Word.NONE;
        }
        draft.footprint().read(Footprint.root(name));
        Tables tables = draft.snapshot().tables();
        long index = tables.indexOf(Tables.ROOTS, Text.of(m, name));
        if (index < 0) {
            return Word.NONE;
        }
        long lease = tables.at(Tables.ROOTS, index, Tables.ROOT_LEASE);
        if (lease != Leases.NO_LEASE) {
            draft.footprint().read(Footprint.lease(lease));
        }
        return tables.at(Tables.ROOTS, index, field);
    }
}
