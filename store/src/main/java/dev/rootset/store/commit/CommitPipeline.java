package dev.rootset.store.commit;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.conflict.Claims;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.conflict.ReadWriteSet;
import dev.rootset.store.conflict.Validator;
import dev.rootset.store.conflict.WriteRecorder;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.effect.Effect;
import dev.rootset.store.effect.NextVersion;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.record.Records;
import dev.rootset.store.record.Replayer;
import dev.rootset.store.state.CommitLock;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.ObjectList;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.HeapAccess;
import java.io.ByteArrayOutputStream;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Commits a heap's writes, with optimistic concurrency control and group commit: it orders their records, hands them to
 * the journal, and makes them visible. It keeps two promises:
 *
 * <ol>
 *   <li>Nobody is told anything that a crash could undo.
 *   <li>The commit lock is never held while waiting for the disk or the collector, nor for work that grows with a
 *       request or with the data.
 * </ol>
 *
 * <p>There are two revisions. The <em>ordered</em> one includes every record that has its place in the log, and writers
 * build on it. The <em>visible</em> one includes only what the journal has committed, and readers see that. A write
 * takes these steps:
 *
 * <ol>
 *   <li><b>Prepare</b> and <b>encode</b>, on the request's thread and under no lock, from the ordered revision.
 *   <li><b>Order</b>, under the lock. The write is valid if no later one has changed what it read. It then gets the
 *       next revision and serials, its bodies are installed as versions that readers do not see yet, and its record
 *       joins the journal's queue. The next write can build on it at once, so writes to one object share a sync.
 *   <li><b>Sync</b>. The journal commits all the records that wait, as a group.
 *   <li><b>Publish</b>, on the journal's thread: the visible revision advances, listeners are told the write set, and
 *       the client is answered.
 * </ol>
 *
 * <p>Applying a write only after its sync would be simpler, but every write would then wait for the sync of the last
 * one to the same object. The price of not waiting is twofold. A refusal that rests on ordered state, such as a failed
 * precondition, has to wait until that state is visible. And when a sync fails or the lead is lost, all that is above
 * the visible revision is unlinked. The journal commits a prefix of each term, so that is exactly what failed.
 *
 * <p>A write that keeps being invalid takes a {@linkplain Claims claim}, and others queue behind it. A large one keeps
 * the second promise by doing its work ahead of its place in the order, in pieces that small writes pass: {@link
 * LargeRecord} logs its bytes and numbers its objects, and {@link MassChange} installs its bodies and builds its
 * tables. Its last record, which is small, gives all of that effect. Format 1 has no such records, so while a cluster
 * still has a node that reads only that format, a large write is one record, ordered in one hold of the lock.
 */
public final class CommitPipeline implements Replayer.Target {
    // The most work that is done in one hold of the commit lock.
    static final int MAX_NEW_OBJECTS = Effect.Stage.MAX_OBJECTS;
    private static final int MAX_CHANGED_OBJECTS = 256;
    private static final int MAX_CHANGES = 512;
    private static final int MAX_DISCARDED_STAGES = 16;

    private final ObjectSpace space;
    private final CommitLock lock;
    private final LeaderState leader;
    private final Journal journal;
    private final InstantSource clock;
    private final Claims claims = new Claims();
    private final LargeRecordGate gate;
    private final MassChange massChange;
    private final List<CommitListener> listeners = new CopyOnWriteArrayList<>();

    public CommitPipeline(ObjectSpace space, LeaderState leader, Journal journal, InstantSource clock) {
        this.space = space;
        this.lock = space.lock();
        this.leader = leader;
        this.journal = journal;
        this.clock = clock;
        this.gate = new LargeRecordGate(space);
        this.massChange = new MassChange(space, this);
    }

    public void addListener(CommitListener listener) {
        listeners.add(listener);
    }

    /** A place in the queue of claims, for all the attempts of one write. */
    public Claims.Claim newClaim() {
        return claims.newClaim();
    }

    /** Begins a term with a record that starts an epoch, and any upgrade. {@code begun} runs once they are visible. */
    public void lead(long term, Runnable begun) {
        CommitQueue queue = new CommitQueue(term);
        leader.take(queue);
        if (!leader.isCurrent(queue)) {
            return;
        }
        PendingCommit first;
        try (HeapAccess access = space.access()) {
            first = orderUnchecked(access, queue, new Effect.Begin(Epochs.random(), clock.millis()), new byte[0]);
            if (isUpgradeDue()) {
                access.unpark();
                first = orderUnchecked(access, queue, new Effect.Upgrade(), new byte[0]);
            }
        } catch (StoreException | IllegalStateException closedMeanwhile) {
            queue.begun.completeExceptionally(closedMeanwhile);
            return;
        }
        first.whenSettled(failure -> {
            if (failure != null) {
                queue.begun.completeExceptionally(failure);
            } else {
                queue.begun.complete(null);
                begun.run();
            }
        });
    }

    /** Orders the record that ends format 1, if the journal has come to allow that. For one thread at a time. */
    public void upgradeIfDue(CommitQueue queue) {
        if (isUpgradeDue()) {
            try (HeapAccess access = space.access()) {
                orderUnchecked(access, queue, new Effect.Upgrade(), new byte[0]);
            }
        }
    }

    /** Ends the term. Each of its records that has not committed will fail. */
    public void follow(StoreException refusal) {
        leader.leave(refusal);
        gate.refuseCheckpoint(refusal);
    }

    /**
     * Orders a sealed transaction, and leaves it parked.
     *
     * @throws ConflictException if it has to be prepared again
     */
    public PendingCommit commit(CommitQueue queue, Transaction txn, Claims.Claim claim) {
        Attempt attempt = new Attempt(txn, queue, txn.readWriteSet(), txn.validator(), claim);
        return commit(attempt, new Effect.Write(txn.batch(), clock.millis()), txn.batch());
    }

    /** Logs the serials that the collector has found dead, and returns once that record is visible. */
    public void logDeaths(KeyRanges serials) {
        commitOwn(new Effect.Deaths(serials, serials.size()), false);
    }

    /** Logs an extension of the leases that are about to expire, and returns once it is visible. Format 1 has none. */
    public void logGrace(long mostMillis) {
        if (format() > 1) {
            commitOwn(new Effect.Grace(clock.millis(), mostMillis), true);
        }
    }

    /** Logs the removal of some idempotency keys that have expired, and returns once it is visible. */
    public void logForgetting() {
        commitOwn(new Effect.Forget(clock.millis()), false);
    }

    /** Runs an action under the commit lock, at a moment when the visible revision has no large record half logged. */
    public void betweenLargeRecords(Runnable action) {
        gate.runBetweenRecords(action, () -> journal.replicated() ? !leader.isStopped() : leader.leads());
    }

    @Override
    public void replay(HeapAccess access, Effect effect, long position, Runnable first) {
        Mutator m = access.mutator();
        WriteSet written;
        lock.lock(access);
        try (ReadWriteSet sets = new ReadWriteSet(access.budget())) {
            assert space.timeline().ordered().equals(space.timeline().visible().state());
            first.run();
            try (NextVersion next = NextVersion.underLock(space, m, sets, access::safepoint)) {
                next.apply(effect);
                written = sets.writeSet(access::safepoint);
                next.order(access::safepoint).publish(space, m, position, access::safepoint);
            }
            access.park();
            gate.published();
        } finally {
            lock.unlock();
        }
        tell(space.timeline().visible().state().revision(), written);
    }

    /**
     * Orders a record that depends on nothing and changes nothing that a transaction reads. It leaves the access parked.
     *
     * @param tail bytes to log after the effect's own
     */
    PendingCommit orderUnchecked(HeapAccess access, CommitQueue queue, Effect effect, byte[] tail) {
        ByteArrayOutputStream record = new ByteArrayOutputStream(tail.length + 16);
        Records.encode(effect, format(), access, (bytes, length) -> record.write(bytes, 0, length));
        record.writeBytes(tail);
        lock.lock(access);
        try (NextVersion next =
                NextVersion.underLock(space, access.mutator(), WriteRecorder.NONE, CommitLock.NO_STEP)) {
            queue.checkOpen();
            next.apply(effect);
            return append(
                    access,
                    next,
                    new PendingCommit(this, queue, WriteSet.NONE, record.toByteArray(), PendingCommit.NO_TICKET));
        } finally {
            lock.unlock();
        }
    }

    /** Gives up on what a large record has staged. The caller must have no running mutator. */
    void discard(CommitQueue queue, List<Long> keys) {
        for (int from = 0; from < keys.size(); from += MAX_DISCARDED_STAGES) {
            List<Long> some = keys.subList(from, Math.min(keys.size(), from + MAX_DISCARDED_STAGES));
            try (HeapAccess access = space.access()) {
                orderUnchecked(access, queue, new Effect.Discard(some), new byte[0]);
            } catch (StoreException termEnded) {
                // The next term's first record discards the rest.
                return;
            }
        }
    }

    /** The point of no return: makes a version the ordered one, and gives the journal its record. It parks the access. */
    PendingCommit append(HeapAccess access, NextVersion next, PendingCommit commit) {
        assert lock.isHeld();
        commit.queue.add(commit);
        try {
            commit.setOrdered(next.order(CommitLock.NO_STEP));
            if (commit.ticket != PendingCommit.NO_TICKET) {
                space.versions()
                        .orderTicket(commit.ticket, commit.ordered().state().revision());
            }
            commit.queue.history().append(commit.written);
        } catch (RuntimeException | Error e) {
            leader.stop(e);
            StoreException reason = new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped during the write", e);
            commit.fail(reason);
            throw reason;
        }
        // A journal may commit at once, on this thread, which then borrows another mutator.
        access.park();
        journal.append(commit.queue.term, commit);
        return commit;
    }

    /** Makes a committed record visible. Returns false if the heap has stopped, or stops over it. */
    boolean publish(PendingCommit commit, long position) {
        lock.lockParked();
        try {
            leader.checkSound();
            PendingCommit oldest = commit.queue.pending.removeFirst();
            assert oldest.equals(commit) : "the journal commits in order";
            try (Mutator m = space.heap().mutator()) {
                commit.ordered().publish(space, m, position, CommitLock.NO_STEP);
            }
            rollBackIfDoomed(commit.queue);
            gate.published();
        } catch (RuntimeException | Error e) {
            leader.stop(e);
            return false;
        } finally {
            lock.unlock();
        }
        tell(commit.ordered().state().revision(), commit.written);
        return true;
    }

    /** Handles a record that has failed. All records after it will fail too, while those before it may still commit. */
    void abandon(PendingCommit commit, StoreException reason) {
        commit.queue.end(reason);
        lock.lockParked();
        try {
            commit.failed = true;
            if (!leader.isStopped()) {
                rollBackIfDoomed(commit.queue);
            }
        } catch (RuntimeException | Error e) {
            leader.stop(e);
        } finally {
            lock.unlock();
        }
    }

    private int format() {
        return space.timeline().ordered().format();
    }

    private boolean isUpgradeDue() {
        return format() < journal.format();
    }

    private void commitOwn(Effect effect, boolean readsDeadlines) {
        try (Claims.Claim claim = claims.newClaim()) {
            while (true) {
                try {
                    attemptOwn(leader.awaitTerm(), effect, readsDeadlines, claim)
                            .await();
                    return;
                } catch (ConflictException conflict) {
                    conflict.awaitTurn();
                }
            }
        }
    }

    private PendingCommit attemptOwn(CommitQueue queue, Effect effect, boolean readsDeadlines, Claims.Claim claim) {
        try (HeapAccess access = space.access();
                ReadWriteSet sets = new ReadWriteSet(access.budget());
                Validator validator = new Validator(queue.history(), sets, access.budget())) {
            if (readsDeadlines) {
                sets.read(Keys.DEADLINES);
            }
            try {
                PendingCommit commit = commit(new Attempt(access, queue, sets, validator, claim), effect, null);
                claim.close();
                return commit;
            } catch (ConflictException conflict) {
                claim.cover(sets);
                throw conflict;
            }
        }
    }

    private PendingCommit commit(Attempt attempt, Effect effect, @Nullable WriteBatch batch) {
        if (attempt.validator().hasCaughtUp()) {
            attempt.validate();
        }
        int format = format();
        try (LargeRecord record = new LargeRecord(this, gate, attempt, clock, format)) {
            if (journal.keepsRecords()) {
                Records.encode(effect, format, attempt.access(), record::write);
            }
            if (format == 1) {
                return Objects.requireNonNull(order(attempt, record.proposal(effect), CommitLock.NO_STEP));
            }
            if (batch != null && Math.max(batch.freshCount(), batch.freshWeakCount()) > MAX_NEW_OBJECTS) {
                record.stage(batch);
            }
            PendingCommit commit = batch != null && batch.changedCount() > MAX_CHANGED_OBJECTS
                    ? null
                    : order(attempt, record.proposal(effect), new Allowance());
            if (commit == null) {
                if (batch != null && !batch.isStaged()) {
                    record.stage(batch);
                }
                return massChange.commit(attempt, record.proposal(effect), batch, record::orderedAs);
            }
            record.orderedAs(commit);
            return commit;
        }
    }

    /** Returns null if the effect changes too many objects and table entries for one hold of the commit lock. */
    private @Nullable PendingCommit order(Attempt attempt, Proposal proposal, Runnable allowance) {
        HeapAccess access = attempt.access();
        for (boolean behind = attempt.validator().hasCaughtUp(); ; behind = true) {
            if (behind) {
                attempt.validate();
            }
            lock.lock(access);
            try {
                attempt.queue().checkOpen();
                Validator.Verdict verdict = attempt.validator().checkRecent();
                if (verdict == Validator.Verdict.CONFLICT) {
                    throw new ConflictException(null);
                } else if (verdict == Validator.Verdict.VALID) {
                    return orderValid(attempt, proposal, allowance);
                }
            } finally {
                lock.unlock();
            }
        }
    }

    private @Nullable PendingCommit orderValid(Attempt attempt, Proposal proposal, Runnable allowance) {
        Mutator m = attempt.access().mutator();
        try (NextVersion next = NextVersion.underLock(space, m, attempt.sets(), allowance)) {
            next.apply(proposal.effect());
            WriteSet written = attempt.sets().writeSet(CommitLock.NO_STEP);
            attempt.checkClaims(written);
            PendingCommit commit =
                    new PendingCommit(this, attempt.queue(), written, proposal.record(), PendingCommit.NO_TICKET);
            return append(attempt.access(), next, commit);
        } catch (Allowance.Spent tooMany) {
            return null;
        }
    }

    private void rollBackIfDoomed(CommitQueue queue) {
        PendingCommit oldest = queue.pending.peekFirst();
        if (oldest == null || !oldest.failed) {
            return;
        }
        queue.pending.forEach(commit -> space.versions().closeTicket(commit.ticket));
        queue.pending.clear();
        try (Mutator m = space.heap().mutator()) {
            space.timeline()
                    .rollBack(
                            m,
                            changed -> ObjectList.forEach(
                                    m, changed, object -> space.versions().rollBack(m, object)));
        }
    }

    private void tell(long revision, WriteSet written) {
        listeners.forEach(listener -> listener.committed(revision, written));
    }

    /** Counts the changes made in one hold of the commit lock, and throws once they are too many. */
    private static final class Allowance implements Runnable {
        private int left = MAX_CHANGES;

        @Override
        public void run() {
            if (--left < 0) {
                throw new Spent();
            }
        }

        private static final class Spent extends RuntimeException {
            private static final long serialVersionUID = 1;

            Spent() {
                super(null, null, false, false);
            }
        }
    }
}
