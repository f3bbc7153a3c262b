package dev.rootset.store.effect;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.Lease;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.Images;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import org.jspecify.annotations.Nullable;

/**
 * Applies committed records, the same way on a leader, on a follower and in recovery. Each method is a safepoint, and
 * needs the heap's apply lock.
 */
public final class Applier {
    /** A new term leaves each lease at least this long, or its TTL if that is shorter. */
    private static final long GRACE_SECONDS = 10;

    private static final long MILLIS_PER_SECOND = 1_000;

    private final ObjectSpace space;

    /**
     * What a write did.
     *
     * @param firstSerial that of its first fresh object
     * @param created whether its last root or finalizer is new
     * @param lease the lease that it last put something under, granted or renewed
     */
    public record Outcome(
            State state,
            long firstSerial,
            boolean created,
            @Nullable Lease lease) {
        /** The id of an object, from the {@link Node#identity} that it had in the sealed draft. */
        public String id(long identity) {
            return state.epochs().id(Node.serialOf(identity, firstSerial));
        }
    }

    public Applier(ObjectSpace space) {
        this.space = space;
    }

    public Outcome write(Draft draft, long position, long nowMillis) {
        Mutator m = draft.mutator();
        State before = space.snapshots().latest().state();
        try (Tables tables = space.snapshots().edit(m)) {
            number(draft, before.nextSerial());
            boolean created = false;
            long lease = Leases.NO_LEASE;
            Steps<Change> changes = draft.changes();
            for (long step = 0; step < changes.size(); step++) {
                Change change = changes.kind(step);
                lease = leaseOf(change, changes, step);
                created = change(tables, change, changes, step, nowMillis);
                m.poll();
            }
            for (long i = 0; i < draft.changed.size(); i += 2) {
                Images.install(m, draft.changed.get(i), draft.changed.get(i + 1), before.revision() + 1);
                m.poll();
            }
            State after = new State(
                    position,
                    before.revision() + 1,
                    before.nextSerial() + draft.freshCount(),
                    before.nextEvent(),
                    before.objects() + draft.freshCount(),
                    before.epochs());
            space.snapshots().publish(after, tables);
            space.images().settle(m, draft.changed);
            Lease held = lease == Leases.NO_LEASE ? null : new Leases(tables).describe(lease);
            return new Outcome(after, before.nextSerial(), created, held);
        }
    }

    /** Starts an epoch of ids, and gives clients time to renew the leases that they could not while nobody led. */
    public void begin(Mutator m, long position, long epoch, long nowMillis) {
        State before = space.snapshots().latest().state();
        try (Tables tables = space.snapshots().edit(m);
                Tables old = space.snapshots().edit(m)) {
            Leases leases = new Leases(tables);
            Leases oldLeases = new Leases(old);
            for (long i = 0; i < old.size(Tables.DEADLINES); i++) {
                long lease = oldLeases.byExpiry(i);
                long expiry = leases.expiryMillis(lease);
                if (expiry >= nowMillis + GRACE_SECONDS * MILLIS_PER_SECOND) {
                    break;
                }
                long grace = Math.min(GRACE_SECONDS, leases.ttlSeconds(lease)) * MILLIS_PER_SECOND;
                leases.setExpiry(lease, Math.max(expiry, nowMillis + grace));
                m.poll();
            }
            Epochs epochs = before.epochs().begin(epoch, before.nextSerial());
            State after = new State(
                    position, before.revision(), before.nextSerial(), before.nextEvent(), before.objects(), epochs);
            space.snapshots().publish(after, tables);
        }
    }

    /** Turns the finalizers of dead objects into events. {@code buried} is how many of the serials were alive. */
    public void deaths(Mutator m, long position, KeyRanges serials, long buried) {
        State before = space.snapshots().latest().state();
        try (Tables tables = space.snapshots().edit(m)) {
            long[] nextEvent = {before.nextEvent()};
            if (tables.size(Tables.FINALIZERS) > 0) {
                serials.forEach((from, to) -> nextEvent[0] = announce(tables, from, to, nextEvent[0]));
            }
            State after = new State(
                    position,
                    before.revision(),
                    before.nextSerial(),
                    nextEvent[0],
                    before.objects() - buried,
                    before.epochs());
            space.snapshots().publish(after, tables);
        }
    }

    private static long announce(Tables tables, long from, long to, long firstEvent) {
        long event = firstEvent;
        long index = tables.lowerBound(Tables.FINALIZERS, Word.ofInteger(from));
        while (index < tables.size(Tables.FINALIZERS) && tables.at(Tables.FINALIZERS, index, 0) < Word.ofInteger(to)) {
            long serial = tables.at(Tables.FINALIZERS, index, 0);
            tables.put(Tables.EVENTS, Word.ofInteger(event++), serial, tables.at(Tables.FINALIZERS, index, 1));
            tables.removeAt(Tables.FINALIZERS, index);
            tables.mutator().poll();
        }
        tables.mutator().poll();
        return event;
    }

    private void number(Draft draft, long firstSerial) {
        Mutator m = draft.mutator();
        WeakTable index = space.ids().table();
        for (long i = 0; i < draft.fresh.size(); i++) {
            long object = draft.fresh.get(i);
            Node.renumber(m, object, firstSerial + i, false);
            index.put(m, firstSerial + i, object);
            m.poll();
        }
        for (long i = 0; i < draft.freshWeaks.size(); i += 2) {
            Node.renumber(m, draft.freshWeaks.get(i), Node.number(m, draft.freshWeaks.get(i + 1)), false);
            m.poll();
        }
    }

    private static long leaseOf(Change change, Steps<Change> changes, long step) {
        return switch (change) {
            case PUT_ROOT -> changes.word(step, 2);
            case GRANT, RENEW, HOLD -> changes.word(step, 0);
            default -> Leases.NO_LEASE;
        };
    }

    /** Returns whether the change made a root or a finalizer. */
    private static boolean change(Tables tables, Change change, Steps<Change> changes, long step, long nowMillis) {
        Mutator m = tables.mutator();
        Leases leases = new Leases(tables);
        long a = changes.word(step, 0);
        long b = changes.word(step, 1);
        switch (change) {
            case PUT_ROOT -> {
                return leases.putRoot(a, b, changes.word(step, 2));
            }
            case PUT_FINALIZER -> {
                return tables.put(Tables.FINALIZERS, Word.ofInteger(Node.number(m, a)), b, Word.NONE);
            }
            case DELETE_ROOT -> leases.deleteRoot(a);
            case GRANT -> leases.grant(a, Word.integer(b), nowMillis + Word.integer(b) * MILLIS_PER_SECOND);
            case RENEW -> leases.setExpiry(a, nowMillis + leases.ttlSeconds(a) * MILLIS_PER_SECOND);
            case REVOKE -> leases.revoke(a);
            case HOLD -> leases.hold(a, b);
            case RELEASE -> leases.release(a, Word.integer(b));
            case DELETE_FINALIZER -> tables.remove(Tables.FINALIZERS, a);
            case ACKNOWLEDGE -> {
                for (long left = tables.upperBound(Tables.EVENTS, a); left > 0; left--) {
                    tables.removeAt(Tables.EVENTS, 0);
                    m.poll();
                }
            }
        }
        return false;
    }
}
