package dev.rootset.store.effect;

import dev.rootset.gc.Frame;
import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Lease;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Makes the changes to roots, leases, finalizers and events that records stand for, and says which keys it writes. */
final class TableEditor implements AutoCloseable {
    /** Stands for the revision of a write that builds its tables before it has one. */
    static final long UNKNOWN_REVISION = 0;

    /** Grace leaves each lease at least this long, or its TTL if that is shorter. */
    private static final long GRACE_SECONDS = 10;

    private static final long MILLIS_PER_SECOND = 1_000;
    /** Passing over a run of deaths that has no finalizer costs about this fraction of a change. */
    private static final int RUNS_PER_STEP = 64;

    private final Tables tables;
    private final Mutator m;
    private final Leases leases;
    private final long revision;
    private final LongConsumer written;
    private final Runnable step;
    // The bindings that still need the revision, if it is unknown.
    private final Spool undated;

    private boolean created;
    private boolean mayHaveDropped;
    private long lastLease = Leases.NO_LEASE;

    /** {@code step} runs after each change of an entry, and may be a safepoint. */
    TableEditor(Tables tables, long revision, LongConsumer written, Runnable step) {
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
    void change(Steps<Change> changes, long nowMillis, long firstSerial) {
        for (long i = 0; i < changes.size(); i++) {
            long a = changes.word(i, 0);
            long b = changes.word(i, 1);
            created = false;
            lastLease = Leases.NO_LEASE;
            switch (changes.kind(i)) {
                case PUT_ROOT -> putRoot(a, b, changes.word(i, 2));
                case DELETE_ROOT -> deleteRoot(a);
                case GRANT, GRANT_FOR_ROOT -> {
                    long ttlSeconds = Word.integer(b);
                    boolean forRoot = changes.kind(i) == Change.GRANT_FOR_ROOT;
                    leases.grant(a, ttlSeconds, nowMillis + ttlSeconds * MILLIS_PER_SECOND, forRoot);
                    written.accept(Keys.DEADLINES);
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
                    written.accept(Keys.finalizer(serial));
                }
                case DELETE_FINALIZER -> {
                    tables.remove(Tables.FINALIZERS, a);
                    written.accept(Keys.finalizer(Word.integer(a)));
                }
                case ACKNOWLEDGE -> acknowledge(a);
            }
            mayHaveDropped |= changes.kind(i).mayDrop() && !(changes.kind(i) == Change.PUT_ROOT && created);
            step.run();
        }
    }

    /** Turns the finalizers of dead objects into events, numbered from {@code firstEvent}. Returns how many. */
    long announce(KeyRanges dead, long firstEvent) {
        if (tables.size(Tables.FINALIZERS) == 0) {
            return 0;
        }
        Announcer announcer = new Announcer(firstEvent);
        dead.forEach(announcer);
        if (announcer.nextEvent > firstEvent) {
            written.accept(Keys.EVENTS);
        }
        return announcer.nextEvent - firstEvent;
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

    /** Gives the bindings that were made without it the write's revision. There is one for each lease at most. */
    void date(long knownRevision) {
        for (long i = 0; i < undated.size(); i++) {
            Bindings.setRevision(m, undated.get(i), knownRevision);
        }
    }

    @Override
    public void close() {
        undated.close();
    }

    private void putRoot(long name, long value, long lease) {
        long index = tables.indexOf(Tables.ROOTS, name);
        long before = leaseAt(index);
        tables.putAt(Tables.ROOTS, index, name, value, binding(lease));
        written.accept(Keys.root(m, name));
        if (before != lease) {
            leave(before, name);
        }
        if (lease != Leases.NO_LEASE) {
            touch(lease);
            if (before != lease) {
                leases.bind(lease, name);
            }
        }
        created = index < 0;
        lastLease = lease;
    }

    private void deleteRoot(long name) {
        long index = tables.indexOf(Tables.ROOTS, name);
        if (index >= 0) {
            leave(leaseAt(index), name);
            tables.removeAt(Tables.ROOTS, index);
            written.accept(Keys.root(m, name));
        }
    }

    private long leaseAt(long index) {
        return index < 0 ? Leases.NO_LEASE : Bindings.lease(m, tables.at(Tables.ROOTS, index, Tables.ROOT_BINDING));
    }

    private long binding(long lease) {
        if (revision != UNKNOWN_REVISION) {
            return Bindings.of(m, revision, lease);
        }
        if (undated.size() == 0 || Bindings.lease(m, undated.get(undated.size() - 1)) != lease) {
            undated.add(Bindings.cell(m, revision, lease));
        }
        return undated.get(undated.size() - 1);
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
                tables.remove(Tables.ROOTS, Tree.get(m, names.get(0), i, 0));
                step.run();
            }
        }
        end(lease);
    }

    private void end(long lease) {
        leases.remove(touch(lease));
        written.accept(Keys.lease(lease));
    }

    private void setExpiry(long lease, long expiryMillis) {
        leases.setExpiry(touch(lease), expiryMillis);
        written.accept(Keys.DEADLINES);
    }

    private void acknowledge(long through) {
        written.accept(Keys.EVENTS);
        for (long left = tables.upperBound(Tables.EVENTS, through); left > 0; left--) {
            tables.removeAt(Tables.EVENTS, 0);
            step.run();
        }
    }

    private long touch(long lease) {
        written.accept(Keys.leaseContents(lease));
        return lease;
    }

    private long serialOf(long object, long firstSerial) {
        return Node.number(m, object) + (Node.isFresh(m, object) ? firstSerial : 0);
    }

    /** It writes no finalizer's key: no transaction can name a dead object, so none can conflict. */
    private final class Announcer implements KeyRanges.Visitor {
        private long nextEvent;
        // No serial from the end of the last run up to this one has a finalizer.
        private long nextWithFinalizer;
        private long runs;

        Announcer(long firstEvent) {
            nextEvent = firstEvent;
        }

        @Override
        public void run(long from, long to) {
            while (nextWithFinalizer < to) {
                long index = tables.lowerBound(Tables.FINALIZERS, Word.ofInteger(from));
                boolean any = index < tables.size(Tables.FINALIZERS);
                nextWithFinalizer = any ? Word.integer(tables.at(Tables.FINALIZERS, index, 0)) : Long.MAX_VALUE;
                if (nextWithFinalizer < to) {
                    long note = tables.at(Tables.FINALIZERS, index, 1);
                    tables.put(Tables.EVENTS, Word.ofInteger(nextEvent++), Word.ofInteger(nextWithFinalizer), note);
                    tables.removeAt(Tables.FINALIZERS, index);
                }
                step.run();
            }
            if (++runs % RUNS_PER_STEP == 0) {
                step.run();
            }
        }
    }
}
