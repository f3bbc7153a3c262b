package dev.rootset.store.heap;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether a heap may serve and write just now. */
final class Office {
    private static final Logger LOG = LoggerFactory.getLogger(Office.class);

    private final String heapName;
    private final StoreObserver observer;
    private volatile @Nullable Term term;
    private volatile StoreException refusal;
    private volatile @Nullable StoreException fault;
    private volatile boolean closed;

    Office(String heapName, StoreObserver observer) {
        this.observer = observer;
        this.heapName = heapName;
        this.refusal = unavailable("is starting", null);
    }

    /** The term in progress, which may not have begun yet. */
    @Nullable
    Term term() {
        return term;
    }

    /** Whether a term is in progress and has begun. */
    boolean leads() {
        Term current = term;
        return current != null && current.begun.state() == Future.State.SUCCESS;
    }

    /** Why there is no term. */
    StoreException refusal() {
        return refusal;
    }

    /** The term in progress, once it has begun. The caller's mutator must be parked. */
    Term awaitTerm() {
        Term current = term;
        if (current == null) {
            throw refusal;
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

    void take(Term next) {
        term = fault == null ? next : null;
    }

    void leave(StoreException reason) {
        refusal = reason;
        term = null;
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

    void close() {
        closed = true;
        StoreException reason = unavailable("is closed", null);
        fault = reason;
        leave(reason);
    }

    boolean isStopped() {
        return fault != null;
    }

    boolean isClosed() {
        return closed;
    }

    /** Refuses if the heap is closed or stopped. */
    void checkSound() {
        StoreException reason = fault;
        if (reason != null) {
            throw reason;
        }
    }

    /** Runs a request, turning the engine's complaint that it was closed meanwhile into a refusal. */
    <T extends @Nullable Object> T serve(Supplier<T> request) {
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
