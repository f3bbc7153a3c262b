package dev.rootset.cluster.routing;

import dev.rootset.cluster.wire.Submissions;
import dev.rootset.cluster.wire.proto.WriteProto;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.Write;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.request.Operation;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All the attempts at one write. A write with an {@link IdempotencyKey} is also tried again when its outcome is unknown,
 * since the leader then replays its receipt if it was made. Only a receipt ends that doubt: a refusal may come before the
 * key is looked up, or overtake the attempt that was lost.
 */
final class RoutedWrite {
    /** About what a virtual thread that waits for a leader keeps on the Java heap. */
    private static final int THREAD_BYTES = 16 << 10;

    private final HeapRouter route;
    private final @Nullable IdempotencyKey key;
    private final long startNanos;

    /** Why an attempt's outcome is unknown. Attempts may be on different threads, but never overlap. */
    private @Nullable StoreException doubt;

    private RoutedWrite(HeapRouter route, @Nullable IdempotencyKey key) {
        this.route = route;
        this.key = key;
        this.startNanos = key == null ? 0 : System.nanoTime();
    }

    static Receipt write(HeapRouter route, Submission submission) {
        RoutedWrite write = new RoutedWrite(route, submission.key());
        return write.unlessInDoubt(() -> write.persist(submission));
    }

    /** The first attempt at a short write takes no thread. Any further ones are made from its message. */
    static CompletableFuture<Receipt> submit(HeapRouter route, Submission submission) {
        if (!Submissions.isShort(submission)) {
            return CompletableFuture.completedFuture(write(route, submission));
        }
        RoutedWrite write = new RoutedWrite(route, submission.key());
        WriteProto message = Submissions.toProto(submission);
        RequestBudget budget = RequestBudget.current();
        CompletableFuture<Receipt> first;
        try {
            first = route.router()
                    .onLeader(
                            route.placement(),
                            group -> route.local().led(group).submit(submission),
                            (peer, group) -> new RemoteWrites(peer, group).submit(message));
        } catch (StoreException refusal) {
            first = CompletableFuture.failedFuture(refusal);
        }
        return first.exceptionallyCompose(failure -> write.mayRepeatAfter(failure)
                ? CompletableFuture.supplyAsync(
                        () -> write.unlessInDoubt(() -> write.persist(message, budget)), Thread::startVirtualThread)
                : CompletableFuture.failedFuture(failure));
    }

    /**
     * Retries the write on a thread. The request's own budget belongs to its event loop, so this opens another, which
     * lasts as long as that one because it pays for the receipt.
     */
    private Receipt persist(WriteProto message, RequestBudget request) {
        RequestBudget budget =
                request.isLimited() ? MemoryBudget.ofThisProcess().open(() -> false) : RequestBudget.unlimited();
        request.onClose(budget::close);
        budget.hold(THREAD_BYTES);
        try {
            return budget.bind(() -> persist(Submissions.toSubmission(message)));
        } finally {
            budget.hold(-THREAD_BYTES);
        }
    }

    private Receipt persist(Submission submission) {
        if (submission.operation().write() instanceof Write.CreateBlob blob) {
            Upload bytes = new Upload(blob.bytes());
            Operation once = new Operation.Basic(new Write.CreateBlob(bytes, blob.lease()));
            return persist(new Submission(once, key, submission.mayWrite()), bytes::isUntouched);
        }
        return persist(submission, () -> true);
    }

    private Receipt persist(Submission submission, BooleanSupplier whole) {
        return route.router().persist(route::placement, () -> whole.getAsBoolean() && isSafeToRepeat(), placement -> {
            try {
                return route.onLeader(placement, heap -> heap.write(submission));
            } catch (StoreException refusal) {
                throw noteDoubt(refusal) ? new StoreException(ErrorCode.UNAVAILABLE, refusal.getMessage()) : refusal;
            }
        });
    }

    private Receipt unlessInDoubt(Supplier<Receipt> attempts) {
        try {
            return attempts.get();
        } catch (StoreException refusal) {
            throw doubt == null ? refusal : doubt;
        }
    }

    private boolean mayRepeatAfter(Throwable failure) {
        StoreException refusal = Refusals.in(failure);
        return refusal != null && (refusal.code() == ErrorCode.UNAVAILABLE || (noteDoubt(refusal) && isSafeToRepeat()));
    }

    private boolean noteDoubt(StoreException refusal) {
        boolean unknown = key != null && refusal.code() == ErrorCode.OUTCOME_UNKNOWN;
        doubt = unknown ? refusal : doubt;
        return unknown;
    }

    /**
     * Whether the write may be sent again: no attempt is in doubt, or its key is surely still known. A leader forgets a
     * key once its window has passed, by a clock that may be ahead of this one.
     */
    private boolean isSafeToRepeat() {
        return doubt == null
                || (key != null
                        && TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos) < key.windowMillis() / 2);
    }
}
