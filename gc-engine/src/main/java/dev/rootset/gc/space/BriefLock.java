package dev.rootset.gc.space;

import java.util.concurrent.locks.ReentrantLock;

/** A lock that is held for well under a microsecond, so that spinning a little beats losing the processor. */
public final class BriefLock {
    private static final int SPINS = 100;

    private final ReentrantLock lock = new ReentrantLock();

    public void lock() {
        for (int spin = 0; spin < SPINS; spin++) {
            if (!lock.isLocked() && lock.tryLock()) {
                return;
            }
            Thread.onSpinWait();
        }
        lock.lock();
    }

    public void unlock() {
        lock.unlock();
    }
}
