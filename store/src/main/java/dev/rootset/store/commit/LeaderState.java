package dev.rootset.store.commit;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.budget.RequestBudget;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tracks whether this node leads a heap, and so may take its writes, and whether the heap is closed or stopped. */
public final class LeaderState {
    private static final Logger LOG = LoggerFactory.getLogger(LeaderState.class);

    private final String heapName;
    private final StoreObserver observer;
    private volatile @Nullable CommitQueue term;
    private volatile StoreException refusal;
    private volatile @Nullable StoreException fault;
    private volatile boolean closed;

    public LeaderState(String heapName, StoreObserver observer) {
        this.observer = observer;
        this.heapName = heapName;
        this.refusal = unavailable("is starting", null);
    }

    /** Whether a term is in progress and has begun. */
    public boolean leads() {
        CommitQueue current = term;
        return current != null && current.begun.state() == Future.State.SUCCESS;
    }

    /** Whether this is still the queue of the term in progress. */
    public boolean isCurrent(CommitQueue queue) {
        return queue.equals(term) && queue.isOpen();
    }

    /** The queue of the term in progress, once that has begun. The caller must have no running mutator. */
    public CommitQueue awaitTerm() {
        CommitQueue current = term;
        if (current == null) {
            throw refusal;
        }
        if (!current.begun.isDone()) {
            RequestBudget.current().beforeBlocking();
        }
        try {
            current.begun.join();
            return current;
        } catch (CompletionException e) {
            throw unavailable(
                    "cannot write: "
                            + Objects.requireNonNullElse(e.getCause(), e).getMessage(),
                    e);
        }
    }

    void take(CommitQueue next) {
        term = fault == null ? next : null;
    }

    void leave(StoreException reason) {
        CommitQueue ended = term;
        refusal = reason;
        term = null;
        if (ended != null) {
            ended.end(reason);
        }
    }

    /** Stops the heap for good: a committed record was not applied whole, so the memory no longer matches the log. */
    void stop(Throwable cause) {
        if (!closed) {
            LOG.error("Heap {} failed to apply a record and is stopped until a restart", heapName, cause);
            observer.journalFailing(heapName, true);
        }
        StoreException reason = unavailable("stopped after an internal fault; a restart recovers it", cause);
        fault = reason;
        leave(reason);
    }

    /** Returns the refusal that requests get from now on. */
    public StoreException close() {
        closed = true;
        StoreException reason = unavailable("is closed", null);
        fault = reason;
        leave(reason);
        return reason;
    }

    public boolean isStopped() {
        return fault != null;
    }

    public boolean isClosed() {
        return closed;
    }

    /** Refuses if the heap is closed or stopped. */
    public void checkSound() {
        StoreException reason = fault;
        if (reason != null) {
            throw reason;
        }
    }

    /** Runs a request, turning the engine's complaint that it was closed meanwhile into a refusal. */
    public <T extends @Nullable Object> T serve(Supplier<T> request) {
        checkSound();
        try {
            return request.get();
        } catch (IllegalStateException e) {
            checkSound();
            throw e;
        }
    }

    private StoreException unavailable(String fact, @Nullable Throwable cause) {
        return new StoreException(ErrorCode.UNAVAILABLE, "the heap " + heapName + " " + fact, cause);
    }
}
