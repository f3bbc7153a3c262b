package dev.rootset.store.state;

import dev.rootset.store.value.HeapAccess;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongConsumer;

/**
 * The lock under which a heap's shared state changes. Nobody waits for the disk or the collector while holding it, and
 * work that grows with a request takes it for one slice at a time.
 */
public final class CommitLock {
    /** A step that does nothing, for work under the lock that is short enough to need no safepoint. */
    public static final Runnable NO_STEP = () -> {};

    private static final int SPINS = 200;
    private static final int SLICE_ITEMS = 256;

    // Short holders barge in. The lock is fair for the sake of work in slices, which would otherwise starve those who
    // wait.
    private final ReentrantLock lock = new ReentrantLock(true);

    /** Takes the lock. The access is running before and after, and it is a safepoint only if it has to wait. */
    public void lock(HeapAccess access) {
        if (!tryBriefly()) {
            lockInTurn(access);
        }
    }

    /** Takes the lock for a thread that has no running mutator. */
    public void lockParked() {
        if (!tryBriefly()) {
            lock.lock();
        }
    }

    public void unlock() {
        lock.unlock();
    }

    public boolean isHeld() {
        return lock.isHeldByCurrentThread();
    }

    /** Runs an action under the lock for each number below {@code count}, and lets others in after every few. */
    public void inSlices(HeapAccess access, long count, LongConsumer action) {
        assert !isHeld();
        for (long next = 0; next < count; ) {
            lockInTurn(access);
            try {
                for (long end = Math.min(count, next + SLICE_ITEMS); next < end; next++) {
                    action.accept(next);
                }
            } finally {
                lock.unlock();
            }
            access.longSafepoint();
        }
    }

    /** Lets go of the lock, and takes it again after those who wait. A safepoint. If it throws, the lock is not held. */
    void letOthersIn(HeapAccess access) {
        lock.unlock();
        access.longSafepoint();
        lockInTurn(access);
    }

    /** Spins for the lock, since most holders keep it for less time than it takes to park a thread. */
    private boolean tryBriefly() {
        for (int spin = 0; spin < SPINS && lock.isLocked() && !isHeld(); spin++) {
            Thread.onSpinWait();
        }
        return lock.tryLock();
    }

    private void lockInTurn(HeapAccess access) {
        access.park();
        lock.lock();
        try {
            access.unpark();
        } catch (RuntimeException heapClosed) {
            lock.unlock();
            throw heapClosed;
        }
    }
}
