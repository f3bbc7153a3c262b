package dev.rootset.store.heap;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.rootset.gc.Handle;
import dev.rootset.gc.HeapFullException;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.CommitQueue;
import dev.rootset.store.commit.ConflictException;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.commit.PendingCommit;
import dev.rootset.store.conflict.Claims;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.HeapRoom;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.write.Command;
import dev.rootset.store.write.Commands;
import dev.rootset.store.write.WriteContext;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Takes a write from its body to its answer, preparing it again for as long as it meets a conflict or a full heap. */
final class WriteRunner {
    /** A short write is cheaper to prepare again than to queue, until it has met this many conflicts. */
    private static final int CONFLICTS_BEFORE_CLAIM = 4;

    private static final int TRIES_FOR_ROOM = 3;
    private static final Duration MOST_WAIT_FOR_OVERDRAFT = Duration.ofSeconds(10);

    private final ObjectSpace space;
    private final LeaderState leader;
    private final CommitPipeline pipeline;
    private final Journal journal;
    private final MemoryRelief relief;
    private final Commands commands;
    private final Semaphore overdraft = new Semaphore(1, true);

    WriteRunner(ObjectSpace space, LeaderState leader, CommitPipeline pipeline, Journal journal, MemoryRelief relief) {
        this.space = space;
        this.leader = leader;
        this.pipeline = pipeline;
        this.journal = journal;
        this.relief = relief;
        this.commands = new Commands(space);
    }

    /** Returns once the write has its place in the log. */
    CompletableFuture<WriteResult> submit(Write write) {
        if (write instanceof Write.CreateBlob(InputStream bytes, String lease)) {
            return CompletableFuture.completedFuture(writeBlob(bytes, lease));
        }
        try (Scratch plan = new Scratch(RequestBudget.current())) {
            return submit(commands.plan(write, plan));
        }
    }

    WriteResult run(Command command) {
        return Outcomes.await(submit(command));
    }

    private CompletableFuture<WriteResult> submit(Command command) {
        try (Claims.Claim claim = pipeline.newClaim()) {
            return new Run(command, claim).untilOrdered();
        }
    }

    private WriteResult writeBlob(InputStream bytes, @Nullable String lease) {
        RequestBudget.current().beforeBlocking();
        leader.awaitTerm();
        if (lease != null) {
            // The commit checks it again; this only spares the client a long upload.
            try (Transaction txn = Transaction.read(space)) {
                txn.roots().lease(lease);
            }
        }
        try (Handle body = BlobUpload.receive(space, bytes, relief)) {
            return run(Commands.createBlob(body, lease));
        } catch (HeapFullException e) {
            throw full(e);
        }
    }

    private StoreException full(HeapFullException cause) {
        long events = space.timeline().visible().events();
        String remedy = events == 0
                ? "delete roots, revoke leases or raise maxBytes"
                : "that includes the notes of the finalizer events that wait to be acknowledged, of which there are "
                        + events + "; acknowledge those, delete roots, revoke leases or raise maxBytes";
        return new StoreException(
                ErrorCode.HEAP_FULL,
                "the live data and this write would pass the heap's limit of " + space.maxBytes() + " bytes; " + remedy,
                cause);
    }

    /** All the attempts of one write. */
    private final class Run {
        private final Command command;
        private final Claims.Claim claim;
        private HeapRoom.Mode mode = HeapRoom.Mode.WITHIN_LIMIT;
        private int conflicts;
        private int triesForRoom;
        // The ordered revision that the latest attempt began with.
        private long basis;

        Run(Command command, Claims.Claim claim) {
            this.command = command;
            this.claim = claim;
        }

        CompletableFuture<WriteResult> untilOrdered() {
            while (true) {
                CommitQueue queue = leader.awaitTerm();
                try {
                    return mode == HeapRoom.Mode.OVERDRAFT
                            ? CompletableFuture.completedFuture(attemptPastTheLimit(queue))
                            : attempt(queue);
                } catch (ConflictException conflict) {
                    if (conflict.isBlocked()) {
                        RequestBudget.current().beforeBlocking();
                    }
                    conflict.awaitTurn();
                } catch (HeapFullException e) {
                    claim.close();
                    RequestBudget.current().beforeBlocking();
                    if (mode == HeapRoom.Mode.OVERDRAFT) {
                        throw confirmed(queue, full(e));
                    }
                    // Its own snapshot kept alive whatever other writes dropped meanwhile.
                    boolean hopeful =
                            relief.freeMemory() || space.timeline().ordered().revision() != basis;
                    if (!hopeful || ++triesForRoom == TRIES_FOR_ROOM) {
                        mode = HeapRoom.Mode.OVERDRAFT;
                    }
                }
            }
        }

        private WriteResult attemptPastTheLimit(CommitQueue queue) {
            try {
                if (!overdraft.tryAcquire(MOST_WAIT_FOR_OVERDRAFT.toNanos(), NANOSECONDS)) {
                    throw new HeapFullException("too many writes wait to replace data in a full heap");
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new HeapFullException("the write was interrupted while it waited for room");
            }
            try {
                return Outcomes.await(attempt(queue));
            } finally {
                overdraft.release();
            }
        }

        private CompletableFuture<WriteResult> attempt(CommitQueue queue) {
            try (Transaction txn = Transaction.write(space, queue.history(), mode);
                    WriteContext context = new WriteContext(txn)) {
                basis = txn.state().revision();
                prepare(queue, txn, context);
                PendingCommit commit = order(queue, txn);
                claim.close();
                return commit.thenGive(context.answer(commit.ordered(), commit::id));
            }
        }

        private void prepare(CommitQueue queue, Transaction txn, WriteContext context) {
            try {
                command.prepare(context);
                context.seal();
            } catch (StoreException refusal) {
                txn.park();
                claim.close();
                throw confirmed(queue, refusal);
            } catch (HeapFullException e) {
                throw e;
            } catch (RuntimeException e) {
                // What it built on may have been unlinked under it.
                throw leader.isCurrent(queue) ? e : stoppedMeanwhile(e);
            }
        }

        private PendingCommit order(CommitQueue queue, Transaction txn) {
            try {
                return pipeline.commit(queue, txn, claim);
            } catch (ConflictException conflict) {
                if (conflict.isBlocked() || txn.isLong() || ++conflicts >= CONFLICTS_BEFORE_CLAIM) {
                    claim.cover(txn.readWriteSet());
                }
                throw conflict;
            }
        }

        /** A refusal is a read. It stands only once what it saw is committed, and if no other node had taken over. */
        private StoreException confirmed(CommitQueue queue, StoreException refusal) {
            if (basis > space.timeline().visible().state().revision()) {
                RequestBudget.current().beforeBlocking();
                queue.awaitOrdered();
            }
            journal.awaitCurrent();
            return leader.isCurrent(queue) ? refusal : stoppedMeanwhile(refusal);
        }

        private static StoreException stoppedMeanwhile(RuntimeException cause) {
            return new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes meanwhile", cause);
        }
    }
}
