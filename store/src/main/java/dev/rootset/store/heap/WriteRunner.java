package dev.rootset.store.heap;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.dynatrace.hash4j.hashing.HashStream64;
import dev.rootset.gc.Handle;
import dev.rootset.gc.HeapFullException;
import dev.rootset.store.Body;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.CommitQueue;
import dev.rootset.store.commit.ConflictException;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.commit.PendingCommit;
import dev.rootset.store.conflict.Claims;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.HeapRoom;
import dev.rootset.store.txn.Remembered;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.write.Command;
import dev.rootset.store.write.Commands;
import dev.rootset.store.write.Retry;
import dev.rootset.store.write.WriteContext;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.IntPredicate;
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
    private final InstantSource clock;
    private final Evictor evictor;
    private final Commands commands;
    private final Semaphore overdraft = new Semaphore(1, true);

    WriteRunner(
            ObjectSpace space,
            LeaderState leader,
            CommitPipeline pipeline,
            Journal journal,
            IdPinning pinning,
            MemoryRelief relief,
            InstantSource clock) {
        this.space = space;
        this.leader = leader;
        this.pipeline = pipeline;
        this.journal = journal;
        this.relief = relief;
        this.clock = clock;
        this.commands = new Commands(space);
        this.evictor = new Evictor(space, leader, pinning, relief, this::run);
    }

    Evictor evictor() {
        return evictor;
    }

    /** Returns once the write has its place in the log. */
    CompletableFuture<Receipt> submit(Submission submission) {
        Operation operation = submission.operation();
        IdempotencyKey key = submission.key();
        Write write = operation.write();
        if (!(write instanceof Write.Batch)) {
            requireRight(submission);
        }
        if (write instanceof Write.CreateBlob blob) {
            return CompletableFuture.completedFuture(writeBlob(blob, key));
        }
        try (Scratch plan = new Scratch(RequestBudget.current())) {
            Command command = commands.plan(operation, plan);
            if (command.onlyReads()) {
                return CompletableFuture.completedFuture(read(command));
            }
            requireRight(submission);
            Body body = operation.body();
            return submit(
                    command,
                    key == null ? null : Retry.of(key, Retry.hash(operation)),
                    body == null ? 0 : Chunks.sizeOf(body.chunks()));
        }
    }

    /** Commits one of the store's own writes. */
    void run(Command command) {
        Outcomes.await(submit(command, null, 0));
    }

    private CompletableFuture<Receipt> submit(Command command, @Nullable Retry retry, long sizeBytes) {
        try (Claims.Claim claim = pipeline.newClaim()) {
            return new Run(command, retry, sizeBytes, claim).untilOrdered();
        }
    }

    private static void requireRight(Submission submission) {
        if (!submission.mayWrite()) {
            throw new StoreException(
                    ErrorCode.FORBIDDEN,
                    "the token lacks write access to the heap, so its batch may have only get and check");
        }
    }

    private Receipt read(Command command) {
        journal.awaitCurrent();
        try (Transaction txn = Transaction.read(space);
                WriteContext context = new WriteContext(txn)) {
            command.prepare(context);
            return context.unlogged();
        }
    }

    private Receipt writeBlob(Write.CreateBlob blob, @Nullable IdempotencyKey key) {
        RequestBudget.current().beforeBlocking();
        leader.awaitTerm();
        HashStream64 hash = Retry.hash(new Operation.Basic(blob));
        HashingStream hashed = new HashingStream(blob.bytes(), hash);
        if (isRepeat(blob, key) && key != null) {
            // The blob's bytes need no room in the heap: they are only hashed, to compare them with the first
            // request's.
            hashed.exhaust(space.limits().blobBytes());
            Command tooLate = _ -> {
                throw new StoreException(ErrorCode.UNAVAILABLE, "the Idempotency-Key expired during the upload");
            };
            return Outcomes.await(submit(tooLate, Retry.of(key, hash), 0));
        }
        IntPredicate makeRoom = tries -> evictor.makeRoom(0, tries) || (tries < TRIES_FOR_ROOM && relief.freeMemory());
        try (Handle body = BlobUpload.receive(space, key == null ? blob.bytes() : hashed, makeRoom)) {
            return Outcomes.await(
                    submit(Commands.createBlob(body, blob.lease()), key == null ? null : Retry.of(key, hash), 0));
        } catch (HeapFullException e) {
            throw full(e);
        }
    }

    /**
     * Whether an earlier write had this idempotency key. The commit checks the key and the lease again; checking here
     * only spares the client a long upload, and the heap a copy.
     */
    private boolean isRepeat(Write.CreateBlob blob, @Nullable IdempotencyKey key) {
        try (Transaction txn = Transaction.read(space)) {
            if (key != null && Remembered.find(txn, key, clock.millis(), txn.scratch()) != null) {
                return true;
            }
            if (blob.lease() != null) {
                txn.roots().lease(blob.lease());
            }
            return false;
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
        private final @Nullable Retry retry;
        private final long sizeBytes;
        private final Claims.Claim claim;
        private HeapRoom.Mode mode = HeapRoom.Mode.WITHIN_LIMIT;
        private int conflicts;
        private int triesForRoom;
        private int evictions;
        // The ordered revision that the latest attempt began with.
        private long basis;

        Run(Command command, @Nullable Retry retry, long sizeBytes, Claims.Claim claim) {
            this.command = command;
            this.retry = retry;
            this.sizeBytes = sizeBytes;
            this.claim = claim;
        }

        CompletableFuture<Receipt> untilOrdered() {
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
                    if (evictor.makeRoom(sizeBytes, evictions++)) {
                        continue;
                    }
                    // A new revision gives hope too: the attempt's own snapshot kept alive whatever other writes
                    // dropped meanwhile.
                    boolean hopeful =
                            relief.freeMemory() || space.timeline().ordered().revision() != basis;
                    if (!hopeful || ++triesForRoom == TRIES_FOR_ROOM) {
                        mode = HeapRoom.Mode.OVERDRAFT;
                    }
                }
            }
        }

        private Receipt attemptPastTheLimit(CommitQueue queue) {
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

        private CompletableFuture<Receipt> attempt(CommitQueue queue) {
            try (Transaction txn = Transaction.write(space, queue.history(), mode);
                    WriteContext context = new WriteContext(txn)) {
                basis = txn.state().revision();
                Receipt unlogged = prepare(queue, txn, context);
                if (unlogged != null) {
                    txn.park();
                    claim.close();
                    confirm(queue, null);
                    return CompletableFuture.completedFuture(unlogged);
                }
                PendingCommit commit = order(queue, txn);
                claim.close();
                return commit.thenGive(context.answer(commit.ordered(), commit::id));
            }
        }

        /** Returns the answer if there is nothing to log. */
        private @Nullable Receipt prepare(CommitQueue queue, Transaction txn, WriteContext context) {
            try {
                Receipt first = retry == null ? null : retry.firstAnswer(txn, clock.millis());
                if (first != null) {
                    return first;
                }
                command.prepare(context);
                if (context.logsNothing()) {
                    return context.unlogged();
                }
                context.seal(retry);
                return null;
            } catch (StoreException refusal) {
                txn.park();
                claim.close();
                throw confirmed(queue, refusal);
            } catch (HeapFullException e) {
                throw e;
            } catch (RuntimeException e) {
                // If the term has ended, the versions that the attempt built on may have been rolled back under it.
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

        private StoreException confirmed(CommitQueue queue, StoreException refusal) {
            confirm(queue, refusal);
            return refusal;
        }

        /**
         * Waits until an answer that logs nothing, such as a refusal, may be given. Such an answer is a read, so it
         * stands only once what it saw is committed, and if no other node had taken over.
         */
        private void confirm(CommitQueue queue, @Nullable StoreException refusal) {
            if (basis > space.timeline().visible().state().revision()) {
                RequestBudget.current().beforeBlocking();
                queue.awaitOrdered();
            }
            journal.awaitCurrent();
            if (!leader.isCurrent(queue)) {
                throw stoppedMeanwhile(refusal);
            }
        }

        private static StoreException stoppedMeanwhile(@Nullable RuntimeException cause) {
            return new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes meanwhile", cause);
        }
    }
}
