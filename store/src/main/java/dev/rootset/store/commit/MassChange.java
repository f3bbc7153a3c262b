package dev.rootset.store.commit;

import dev.rootset.gc.Mutator;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.effect.NextVersion;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.state.CommitLock;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.HeapAccess;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Orders a record that changes too many objects or table entries for one hold of the commit lock: a write-back of a
 * large graph, the end of a lease with a million roots, the deaths of a million finalizers.
 *
 * <ol>
 *   <li>It builds its own version of the tables outside the lock, while other writes go on and leave a redo list.
 *   <li>It binds a claim on all that it reads and writes, and checks that nobody has touched any of that so far. From
 *       here on, whatever is ordered has nothing to do with it, and so may as well come before it.
 *   <li>It installs its bodies in slices, under a ticket that no reader sees.
 *   <li>It catches up with the redo list until little is left, and does the rest under the lock. There the ticket gets
 *       its revision, and the tables become the ordered ones.
 * </ol>
 *
 * <p>A heap has one redo list, so it makes one mass change at a time.
 */
final class MassChange {
    /** If a round of catching up redid no more changes than this, the next is short enough to run under the lock. */
    private static final int SHORT_ROUND = 128;
    /** Catching up is quicker than writing, so the rounds shrink. This bounds them if they should not. */
    private static final int MAX_ROUNDS = 16;

    private final ObjectSpace space;
    private final CommitLock lock;
    private final CommitPipeline pipeline;
    private final ReentrantLock turn = new ReentrantLock(true);

    MassChange(ObjectSpace space, CommitPipeline pipeline) {
        this.space = space;
        this.lock = space.lock();
        this.pipeline = pipeline;
    }

    /**
     * Orders a proposal, and returns once it has committed or failed, with the access parked.
     *
     * @param batch the write, whose fresh objects are staged; null for the store's own records
     * @param ordered hears of the commit as soon as it is ordered
     */
    PendingCommit commit(
            Attempt attempt, Proposal proposal, @Nullable WriteBatch batch, Consumer<PendingCommit> ordered) {
        attempt.access().budget().beforeBlocking();
        long ticket = space.versions().openTicket();
        PendingCommit commit = null;
        try {
            commit = inTurn(attempt, proposal, batch, ticket);
            ordered.accept(commit);
            attempt.claim().close();
            return commit;
        } finally {
            attempt.claim().unbind();
            settle(attempt.access(), batch, ticket, commit);
        }
    }

    private PendingCommit inTurn(Attempt attempt, Proposal proposal, @Nullable WriteBatch batch, long ticket) {
        HeapAccess access = attempt.access();
        PendingCommit commit = null;
        access.park();
        turn.lock();
        try {
            access.unpark();
            attempt.validator().resume();
            commit = build(attempt, proposal, batch, ticket);
            return commit;
        } finally {
            try {
                if (commit == null) {
                    access.unpark();
                    underLock(access, () -> space.timeline().recordChanges(access.mutator(), false));
                }
            } finally {
                turn.unlock();
            }
        }
    }

    private PendingCommit build(Attempt attempt, Proposal proposal, @Nullable WriteBatch batch, long ticket) {
        HeapAccess access = attempt.access();
        Mutator m = access.mutator();
        NextVersion next;
        Tables base;
        lock.lock(access);
        try {
            attempt.queue().checkOpen();
            space.timeline().recordChanges(m, true);
            base = space.timeline().openOrdered(m).tables();
            next = NextVersion.ahead(space, m, attempt.sets(), access::safepoint);
        } finally {
            lock.unlock();
        }
        try (next;
                base) {
            attempt.validate();
            next.apply(proposal.effect());
            WriteSet written = claim(attempt);
            if (batch != null) {
                lock.inSlices(access, batch.changedCount(), i -> {
                    attempt.queue().checkOpen();
                    space.versions().install(m, batch.changedObject(i), batch.changedBody(i), ticket);
                });
            }
            return catchUpAndAppend(
                    access,
                    next,
                    base,
                    new PendingCommit(pipeline, attempt.queue(), written, proposal.record(), ticket));
        }
    }

    private WriteSet claim(Attempt attempt) {
        HeapAccess access = attempt.access();
        WriteSet written = attempt.sets().writeSet(access::safepoint);

        attempt.sets().readAlso(written, access::safepoint);
        attempt.claim().cover(attempt.sets());
        attempt.checkClaims(written);
        underLock(access, attempt.claim()::bind);
        attempt.validate();
        return written;
    }

    private PendingCommit catchUpAndAppend(HeapAccess access, NextVersion next, Tables base, PendingCommit commit) {
        Tables seen = base;
        long changes = Long.MAX_VALUE;
        for (int round = 0; ; round++) {
            Tables latest;
            lock.lock(access);
            try {
                commit.queue.checkOpen();
                latest = space.timeline().openOrdered(access.mutator()).tables();
                if (changes <= SHORT_ROUND || round == MAX_ROUNDS) {
                    next.tables().redo(seen, latest, CommitLock.NO_STEP);
                    latest.close();
                    seen.close();
                    return pipeline.append(access, next, commit);
                }
            } finally {
                lock.unlock();
            }
            changes = next.tables().redo(seen, latest, access::safepoint);
            seen.close();
            seen = latest;
        }
    }

    /** Gives each installed version its revision for good if the commit succeeds, and otherwise unlinks it. */
    private void settle(HeapAccess access, @Nullable WriteBatch batch, long ticket, @Nullable PendingCommit commit) {
        access.refuseNoMore();
        boolean visible = commit != null && commit.settle();
        long revision = commit != null && visible ? commit.ordered().state().revision() : 0;
        if (!visible) {
            space.versions().closeTicket(ticket);
        }
        try {
            if (batch != null) {
                lock.inSlices(
                        access,
                        batch.changedCount(),
                        i -> space.versions().prune(access.mutator(), batch.changedObject(i), revision));
            }
            space.versions().closeTicket(ticket);
            access.park();
        } catch (IllegalStateException heapClosed) {
            // That changes nothing about the outcome, which the caller must still get.
        }
    }

    private void underLock(HeapAccess access, Runnable action) {
        lock.lock(access);
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }
}
