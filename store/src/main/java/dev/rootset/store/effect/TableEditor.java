package dev.rootset.store.effect;

import dev.rootset.gc.Frame;
import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Lease;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.conflict.WriteRecorder;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes the changes to the tables that records stand for, and says which keys it writes. */
final class TableEditor implements AutoCloseable {
    /** Stands for the revision of a write that builds its tables before it has one. */
    static final long UNKNOWN_REVISION = 0;

    /** Grace leaves each lease at least this long, or its TTL if that is shorter. */
    private static final long GRACE_SECONDS = 10;

    private static final long MILLIS_PER_SECOND = 1_000;

    private final Tables tables;
    private final Mutator m;
    private final Leases leases;
    private final long revision;
    private final WriteRecorder written;
    private final Runnable step;
    // The bindings that still need the revision, if it is unknown.
    private final Spool undated;

    private boolean created;
    private boolean mayHaveDropped;
    private long lastLease = Leases.NO_LEASE;

    /** {@code step} runs after each change of an entry, and may be a safepoint. */
    TableEditor(Tables tables, long revision, WriteRecorder written, Runnable step) {
        this.tables = tables;
        this.m = tables.mutator();
        this.leases = new Leases(tables);
        this.revision = revision;
        this.written = written;
        this.step = step;
        this.undated = new Spool(m);
    }

    /** Whether the last change made a root or a finalizer that was not there before. */
    boolean created() {
        return created;
    }

    /** Whether any change has let go of something. */
    boolean mayHaveDropped() {
        return mayHaveDropped;
    }

    /** The lease that the last change put something under, granted or renewed. */
    @Nullable
    Lease lastLease() {
        return lastLease == Leases.NO_LEASE ? null : leases.describe(lastLease);
    }

    /** Makes a batch's changes. Its fresh objects are about to be numbered from {@code firstSerial}. */
    void change(WriteBatch batch, long nowMillis, long firstSerial) {
        Steps<Change> changes = batch.changes();
        for (long i = 0; i < changes.size(); i++) {
            long a = changes.word(i, 0);
            long b = changes.word(i, 1);
            if (changes.kind(i) != Change.REMEMBER) {
                created = false;
                lastLease = Leases.NO_LEASE;
            }
            switch (changes.kind(i)) {
                case PUT_ROOT -> putRoot(a, b, changes.word(i, 2), false);
                case PUT_EVICTABLE_ROOT -> putRoot(a, b, changes.word(i, 2), true);
                case SET_LEASE -> setLease(a, b);
                case DELETE_ROOTS -> deleteRoots(a);
                case DELETE_ROOT -> deleteRootAt(tables.indexOf(Tables.ROOTS, a));
                case GRANT, GRANT_FOR_ROOT -> {
                    long ttlSeconds = Word.integer(b);
                    boolean forRoot = changes.kind(i) == Change.GRANT_FOR_ROOT;
                    leases.grant(a, ttlSeconds, nowMillis + ttlSeconds * MILLIS_PER_SECOND, forRoot);
                    written.write(Keys.DEADLINES);
                    lastLease = touch(a);
                }
                case RENEW -> {
                    setExpiry(a, nowMillis + leases.ttlSeconds(a) * MILLIS_PER_SECOND);
                    lastLease = a;
                }
                case DETACH -> leases.detachFromRoot(touch(a));
                case REVOKE -> revoke(a);
                case HOLD -> {
                    leases.hold(a, serialOf(b, firstSerial), b);
                    lastLease = touch(a);
                }
                case RELEASE -> leases.release(touch(a), Word.integer(b));
                case PUT_FINALIZER -> {
                    long serial = serialOf(a, firstSerial);
                    created = tables.put(Tables.FINALIZERS, Word.ofInteger(serial), b, Word.NONE);
                    written.write(Keys.finalizer(serial));
                }
                case DELETE_FINALIZER -> {
                    tables.remove(Tables.FINALIZERS, a);
                    written.write(Keys.finalizer(Word.integer(a)));
                }
                case ACKNOWLEDGE -> feed().acknowledgeThrough(a);
                case ACKNOWLEDGE_ONE -> feed().acknowledge(a);
                case CLAIM -> feed().claim(a, b);
                case REMEMBER -> remember(a, b, nowMillis + Word.integer(changes.word(i, 2)), batch, firstSerial);
            }
            mayHaveDropped |= changes.kind(i).mayDrop() && !(changes.kind(i).putsRoot() && created);
            step.run();
        }
    }

    /** See {@link FeedEditor#announce}. */
    long announce(KeyRanges dead, long firstEvent) {
        return feed().announce(dead, firstEvent);
    }

    /** See {@link Effect.Forget}. */
    void forget(long nowMillis) {
        IdempotencyKeys keys = new IdempotencyKeys(tables);
        for (int left = Effect.Forget.MAX_KEYS; left > 0 && keys.earliestExpiryMillis() <= nowMillis; left--) {
            written.write(Keys.idempotency(m, keys.removeEarliest()));
            mayHaveDropped = true;
            step.run();
        }
    }

    /** Extends the leases that are about to expire, each by at most {@code mostMillis}. */
    void grace(long nowMillis, long mostMillis) {
        try (Scratch scratch = Scratch.unlimited()) {
            LongArray due = new LongArray(scratch);
            for (long i = 0; i < tables.size(Tables.DEADLINES); i++) {
                long lease = leases.byExpiry(i);
                if (leases.expiryMillis(lease) >= nowMillis + GRACE_SECONDS * MILLIS_PER_SECOND) {
                    break;
                }
                due.add(lease);
                step.run();
            }
            for (long i = 0; i < due.size(); i++) {
                long lease = due.get(i);
                long expiry = leases.expiryMillis(lease);
                long wanted = nowMillis + Math.min(GRACE_SECONDS, leases.ttlSeconds(lease)) * MILLIS_PER_SECOND;
                if (wanted > expiry) {
                    setExpiry(lease, expiry + Math.min(wanted - expiry, mostMillis));
                }
                step.run();
            }
        }
    }

    /**
     * Sets the write's revision in the bindings that were made while it was unknown. There is at most one of those for
     * each operation.
     */
    void date(long knownRevision) {
        for (long i = 0; i < undated.size(); i++) {
            Bindings.setRevision(m, undated.get(i), knownRevision);
        }
    }

    @Override
    public void close() {
        undated.close();
    }

    private FeedEditor feed() {
        return new FeedEditor(tables, written, step);
    }

    private void putRoot(long name, long value, long lease, boolean evictable) {
        long index = tables.indexOf(Tables.ROOTS, name);
        bindRoot(index, name, value, binding(lease, evictable));
        created = index < 0;
    }

    /** Gives a root another lease. The root keeps its revision, and so its ETag. */
    private void setLease(long name, long lease) {
        long index = tables.indexOf(Tables.ROOTS, name);
        if (index < 0) {
            throw new IllegalArgumentException("a root that does not exist gets a lease");
        }
        long old = bindingAt(index);
        long binding = Bindings.of(m, Bindings.revision(m, old), lease, Bindings.isEvictable(m, old));
        bindRoot(index, name, tables.at(Tables.ROOTS, index, Tables.ROOT_VALUE), binding);
    }

    private void bindRoot(long index, long name, long value, long binding) {
        long old = bindingAt(index);
        long before = Bindings.lease(m, old);
        long lease = Bindings.lease(m, binding);
        tables.putAt(Tables.ROOTS, index, name, value, binding);
        written.write(Keys.root(m, name));
        written.changeRoot(Text.bytes(m, name));
        if (Bindings.isEvictable(m, binding)) {
            // The name is put even if it is there already, so that both tables share one copy of it.
            tables.put(Tables.EVICTABLE, name, Word.NONE, Word.NONE);
        } else if (Bindings.isEvictable(m, old)) {
            tables.remove(Tables.EVICTABLE, name);
        }
        if (before != lease) {
            leave(before, name);
        }
        if (lease != Leases.NO_LEASE) {
            touch(lease);
            if (before != lease) {
                leases.bind(lease, name);
            }
        }
        lastLease = lease;
    }

    private void deleteRoots(long prefix) {
        long first = tables.lowerBound(Tables.ROOTS, prefix);
        for (long index = tables.endOfRoots(prefix) - 1; index >= first; index--) {
            deleteRootAt(index);
            step.run();
        }
    }

    private void deleteRootAt(long index) {
        if (index >= 0) {
            long name = tables.at(Tables.ROOTS, index, 0);
            long lease = Bindings.lease(m, bindingAt(index));
            removeRootAt(index, name);
            written.write(Keys.root(m, name));
            leave(lease, name);
        }
    }

    private void removeRootAt(long index, long name) {
        if (Bindings.isEvictable(m, bindingAt(index))) {
            tables.remove(Tables.EVICTABLE, name);
        }
        tables.removeAt(Tables.ROOTS, index);
        written.changeRoot(Text.bytes(m, name));
    }

    /** The binding of the root at an index. An absent root, whose index is negative, counts as a permanent one. */
    private long bindingAt(long index) {
        return index < 0 ? Word.ofInteger(0) : tables.at(Tables.ROOTS, index, Tables.ROOT_BINDING);
    }

    private long binding(long lease, boolean evictable) {
        if (revision != UNKNOWN_REVISION) {
            return Bindings.of(m, revision, lease, evictable);
        }
        long latest = undated.size() == 0 ? Word.NONE : undated.get(undated.size() - 1);
        if (latest == Word.NONE || evictable || Bindings.isEvictable(m, latest) || Bindings.lease(m, latest) != lease) {
            undated.add(Bindings.cell(m, revision, lease, evictable));
        }
        return undated.get(undated.size() - 1);
    }

    private void remember(long key, long answer, long expiryMillis, WriteBatch batch, long firstSerial) {
        List<Long> firstSerials = new ArrayList<>(1);
        for (long index = 0; index < batch.freshCount(); index += Effect.Stage.MAX_OBJECTS) {
            firstSerials.add(serialOf(batch.fresh(index), firstSerial));
        }
        IdempotencyKeys.Outcome outcome = new IdempotencyKeys.Outcome(expiryMillis, created, lastLease(), firstSerials);
        new IdempotencyKeys(tables).put(key, outcome, binding(Leases.NO_LEASE, false), answer);
        written.write(Keys.idempotency(m, key));
        written.write(Keys.KEY_EXPIRIES);
    }

    private void leave(long lease, long name) {
        if (lease == Leases.NO_LEASE) {
            return;
        }
        if (leases.endsWithItsRoot(lease)) {
            end(lease);
        } else {
            leases.unbind(touch(lease), name);
        }
    }

    private void revoke(long lease) {
        try (Frame names = m.frame()) {
            names.push(leases.bound(lease));
            for (long i = Tree.size(m, names.get(0)) - 1; i >= 0; i--) {
                long name = Tree.get(m, names.get(0), i, 0);
                removeRootAt(tables.indexOf(Tables.ROOTS, name), name);
                step.run();
            }
        }
        feed().releaseClaims(lease);
        end(lease);
    }

    private void end(long lease) {
        leases.remove(touch(lease));
        written.write(Keys.lease(lease));
    }

    private void setExpiry(long lease, long expiryMillis) {
        leases.setExpiry(touch(lease), expiryMillis);
        written.write(Keys.DEADLINES);
    }

    private long touch(long lease) {
        written.write(Keys.leaseContents(lease));
        return lease;
    }

    private long serialOf(long object, long firstSerial) {
        return Node.number(m, object) + (Node.isFresh(m, object) ? firstSerial : 0);
    }
}
