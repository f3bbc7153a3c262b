package dev.rootset.service.loop;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.budget.WouldBlockException;
import dev.rootset.store.commit.Outcomes;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.request.Submission;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A request of either transport, which runs as a chain of steps with its budget bound.
 *
 * <p>A step is plain blocking code. If the request is likely to be short, the step is first tried on the event loop,
 * where its budget {@linkplain RequestBudget#beforeBlocking refuses to block}. A step that is refused so has changed
 * nothing, and runs again from its start on a virtual thread. A step may end by naming an event and the step that
 * follows it. Meanwhile the request is only a callback, and holds no thread.
 */
public abstract class Request {
    /** A body of up to this size is gathered and parsed on the event loop. */
    public static final int SHORT_BODY_BYTES = 16 << 10;

    /** About what a virtual thread that waits in the store or for a client keeps on the Java heap. */
    private static final int THREAD_BYTES = 16 << 10;

    private static final Logger LOG = LoggerFactory.getLogger(Request.class);

    private final RequestBudget budget;
    private final Executor loop;

    private @Nullable Step step;

    // What the running step has named to follow it.
    private @Nullable CompletableFuture<?> event;
    private @Nullable Step next;

    /** The latest event that is not worth waiting for once the client has left. */
    private volatile @Nullable CompletableFuture<?> cancellable;

    private volatile boolean clientLeft;
    private boolean hasWritten;
    private int threadBytes;

    /** A part of a request's work. */
    @FunctionalInterface
    public interface Step {
        void run() throws IOException;
    }

    /** The step that answers a write. */
    @FunctionalInterface
    public interface ReceiptStep {
        void run(Receipt receipt) throws IOException;
    }

    protected Request(RequestBudget budget, Executor loop) {
        this.budget = budget;
        this.loop = loop;
    }

    /** Finds the refusal in what a request threw. Anything else is a fault of the server's, and is logged. */
    public static StoreException refusalFor(Throwable failure) {
        // Jackson wraps what its stream throws, and a backup's stream wraps the store's refusal.
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof StoreException refusal) {
                return refusal;
            }
        }
        LOG.error("A request failed", failure);
        return new StoreException(ErrorCode.INTERNAL, "the server failed; its log has the cause");
    }

    /**
     * The request's budget. What is charged to it stays charged until the request is answered, unless it is refunded.
     */
    public final RequestBudget budget() {
        return budget;
    }

    /** Makes a write, as the last act of a step. {@code answer} follows once the write is committed. */
    public final void submit(ServedHeap heap, Submission write, ReceiptStep answer) {
        CompletableFuture<Receipt> outcome =
                budget.mayBlock() ? CompletableFuture.completedFuture(heap.write(write)) : heap.submit(write);
        hasWritten = true;
        event = outcome;
        next = () -> answer.run(Outcomes.await(outcome));
    }

    /** Waits for an event, as the last act of a step. If the client leaves first, the event is cancelled. */
    public final void waitFor(CompletableFuture<?> change, Step then) {
        event = change;
        next = () -> {
            if (change.isCancelled()) {
                throw new StoreException(ErrorCode.REQUEST_TIMEOUT, "the client left before it was answered");
            }
            then.run();
        };
        cancellable = change;
        if (clientLeft) {
            change.cancel(false);
        }
    }

    /** Refuses the request unless the server has room for one more that waits long. Only the first call counts. */
    public abstract void expectLongWait();

    /** Runs the first step. The caller is on the event loop. */
    protected final void start(Step first, boolean likelyShort) {
        if (likelyShort) {
            run(first, false);
        } else {
            moveToThread(first);
        }
    }

    /** Ends any wait that is only for the client's sake. Any thread may call it. */
    public final void onClientLeft() {
        clientLeft = true;
        CompletableFuture<?> change = cancellable;
        if (change != null) {
            change.cancel(false);
        }
    }

    /** Forgets what an abandoned step has made of the answer. It may refuse the request, unless that has written. */
    protected abstract void beforeThread();

    /** Whether the budget may not refuse it a thread. */
    protected boolean isExempt() {
        return false;
    }

    /** Sends the rest of the answer, as the end of the last step. */
    protected void complete() throws IOException {}

    /** Ends the request, with what it threw or with null. It is called once, and must not block. */
    protected abstract void end(@Nullable Throwable failure);

    private void run(Step first, boolean mayBlock) {
        step = first;
        budget.setMayBlock(mayBlock);
        CompletableFuture<?> awaited;
        try {
            awaited = budget.<@Nullable CompletableFuture<?>, IOException>bind(this::runSteps);
        } catch (WouldBlockException _) {
            moveToThread(Objects.requireNonNull(step));
            return;
        } catch (IOException | RuntimeException | Error e) {
            end(e);
            return;
        }
        if (awaited == null) {
            end(null);
            return;
        }
        if (mayBlock) {
            budget.hold(-threadBytes);
        }
        var _ = awaited.handle((_, _) -> resume(Objects.requireNonNull(step)));
    }

    /** Returns the event that the next step has to wait for, or null after the last step. */
    private @Nullable CompletableFuture<?> runSteps() throws IOException {
        while (true) {
            event = null;
            Objects.requireNonNull(step).run();
            if (event == null) {
                complete();
                return null;
            }
            step = next;
            if (!event.isDone()) {
                return event;
            }
        }
    }

    private boolean resume(Step following) {
        try {
            loop.execute(() -> run(following, false));
            return true;
        } catch (RejectedExecutionException serverStopped) {
            budget.close();
            return false;
        }
    }

    private void moveToThread(Step abandoned) {
        try {
            beforeThread();
            threadBytes = hasWritten || isExempt() ? 0 : THREAD_BYTES;
            budget.hold(threadBytes);
        } catch (StoreException refusal) {
            end(refusal);
            return;
        }
        Thread.startVirtualThread(() -> run(abandoned, true));
    }
}
