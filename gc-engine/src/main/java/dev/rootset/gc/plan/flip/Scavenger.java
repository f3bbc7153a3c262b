package dev.rootset.gc.plan.flip;

import dev.rootset.gc.moving.Evacuation;
import dev.rootset.gc.moving.MovingSpace;
import dev.rootset.gc.runtime.Barrier;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** An evacuation that mutators and the cycle thread share under one lock, and the barrier that hides from-space. */
public abstract class Scavenger extends Evacuation implements Barrier {
    // How much is scanned before the lock is let go.
    private static final long SLICE_BYTES = 8 << 10;

    protected final ReentrantLock lock = new ReentrantLock();

    protected Scavenger(MovingSpace space, long lowestStamp) {
        super(space, lowestStamp);
    }

    /** Whether writes too must go through the barrier. */
    protected abstract boolean trapsWrites();

    /** Like {@link #forward}, for any thread. */
    @Override
    public final long loadedRoot(long word) {
        long seen = isFrom(word) ? space.newAddress(word) : word;
        // A forwarding pointer or a new stamp publishes the object in to-space, and its page's protection.
        VarHandle.acquireFence();
        if (!isFrom(seen)) {
            return seen;
        }
        lock.lock();
        try {
            return forward(word);
        } finally {
            lock.unlock();
        }
    }

    /** For any thread: scans until nothing is grey or about so many bytes are done, and returns how many were. */
    final long advance(long bytes) {
        long done = 0;
        for (long slice = 1; slice > 0 && done < bytes; done += slice) {
            // The lock is not fair, and a mutator that waits for it in a barrier should not wait for many slices.
            if (done > 0 && lock.hasQueuedThreads()) {
                LockSupport.parkNanos(1);
            }
            lock.lock();
            try {
                slice = scan(Math.min(SLICE_BYTES, bytes - done));
            } finally {
                lock.unlock();
            }
        }
        return done;
    }

    final boolean isDrained() {
        lock.lock();
        try {
            return !hasGrey();
        } finally {
            lock.unlock();
        }
    }
}
