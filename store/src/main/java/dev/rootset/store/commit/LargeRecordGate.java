package dev.rootset.store.commit;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.state.ObjectSpace;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps large records from crowding the log, and checkpoints from falling inside one. The log before a checkpoint is
 * deleted, while replaying a large record needs all its parts.
 */
final class LargeRecordGate {
    /** A small write waits for the sync of at most this many parts. */
    static final int RECORDS_IN_FLIGHT = 8;

    private final ObjectSpace space;
    private final Semaphore inFlight = new Semaphore(RECORDS_IN_FLIGHT, true);
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();

    // Guarded by the lock: the large records that this node is logging, and whether a new one has to wait.
    private final NavigableSet<Long> open = new TreeSet<>();
    private long lastNumber;
    private boolean closed;

    // Guarded by the commit lock.
    private @Nullable Waiter waiter;

    private record Waiter(Runnable action, CompletableFuture<Void> done) {}

    LargeRecordGate(ObjectSpace space) {
        this.space = space;
    }

    /** Begins a large record, and returns a positive number for it. */
    long enter() {
        lock.lock();
        try {
            while (closed) {
                changed.awaitUninterruptibly();
            }
            open.add(++lastNumber);
            return lastNumber;
        } finally {
            lock.unlock();
        }
    }

    void leave(long number) {
        update(() -> open.remove(number));
    }

    void awaitPlaceInFlight() {
        inFlight.acquireUninterruptibly();
    }

    void freePlaceInFlight() {
        inFlight.release();
    }

    /**
     * Runs an action under the commit lock once nothing is staged in the visible revision. One caller at a time.
     *
     * @param expectsRecords whether more records can be expected, which will end what is staged
     */
    void runBetweenRecords(Runnable action, BooleanSupplier expectsRecords) {
        Waiter waiting = new Waiter(action, new CompletableFuture<>());
        drainAndClose();
        try {
            space.lock().lockParked();
            try {
                waiter = waiting;
                published();
                if (waiter != null && !expectsRecords.getAsBoolean()) {
                    refuseCheckpoint(new StoreException(ErrorCode.UNAVAILABLE, "a large write is logged only in part"));
                }
            } finally {
                space.lock().unlock();
            }
            waiting.done().join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        } finally {
            update(() -> closed = false);
        }
    }

    /** Called after each record has become visible, by a thread with no running mutator. */
    void published() {
        assert space.lock().isHeld();
        Waiter waiting = waiter;
        if (waiting != null && !space.timeline().visible().staging()) {
            waiter = null;
            try {
                waiting.action().run();
                waiting.done().complete(null);
            } catch (RuntimeException e) {
                waiting.done().completeExceptionally(e);
            }
        }
    }

    /** Fails the checkpoint that waits, if one does, because the large record that it waits for may never end. */
    void refuseCheckpoint(StoreException reason) {
        space.lock().lockParked();
        try {
            if (waiter != null) {
                waiter.done().completeExceptionally(reason);
                waiter = null;
            }
        } finally {
            space.lock().unlock();
        }
    }

    /**
     * Waits until no large record is open, and keeps new ones out. Until the records that are open now have ended, new
     * ones are still let in, so that none waits for one that is far larger.
     */
    private void drainAndClose() {
        lock.lock();
        try {
            long last = lastNumber;
            while (open.floor(last) != null) {
                changed.awaitUninterruptibly();
            }
            closed = true;
            while (!open.isEmpty()) {
                changed.awaitUninterruptibly();
            }
        } finally {
            lock.unlock();
        }
    }

    private void update(Runnable change) {
        lock.lock();
        try {
            change.run();
            changed.signalAll();
        } finally {
            lock.unlock();
        }
    }
}
