package dev.rootset.gc.runtime;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One try at doing some work with the world stopped. Whoever claims it from the {@link World} ends it. */
final class Pause {
    /** Whether the last mutator to stop may do the work, which must then need no other thread. */
    final boolean brief;

    private final BooleanSupplier work;
    private final Thread requester = Thread.currentThread();
    private final long startNanos = System.nanoTime();
    private volatile boolean ended;

    // Written before the end, and read after it.
    private boolean worked;
    private boolean result;
    private @Nullable Throwable failure;
    private long nanos;

    Pause(boolean brief, BooleanSupplier work) {
        this.brief = brief;
        this.work = work;
    }

    long elapsedNanos() {
        return System.nanoTime() - startNanos;
    }

    /** Returns false if the work threw, which {@link #result} then passes on. */
    boolean work() {
        try {
            result = work.getAsBoolean();
            worked = true;
        } catch (RuntimeException | Error e) {
            failure = e;
        }
        return worked;
    }

    /** Before the mutators are woken: one of them may take this thread's processor, and that is no pause. */
    void stopClock() {
        nanos = elapsedNanos();
    }

    void end() {
        ended = true;
        wakeRequester();
    }

    @SuppressWarnings("ReferenceEquality")
    void wakeRequester() {
        if (Thread.currentThread() != requester) {
            LockSupport.unpark(requester);
        }
    }

    boolean isEnded() {
        return ended;
    }

    /** Whether the world stopped in time, and the work was done. */
    boolean worked() {
        return worked;
    }

    boolean result() {
        if (failure instanceof Error error) {
            throw error;
        } else if (failure instanceof RuntimeException exception) {
            throw exception;
        }
        return result;
    }

    long nanos() {
        return nanos;
    }
}
