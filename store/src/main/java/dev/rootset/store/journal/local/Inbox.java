package dev.rootset.store.journal.local;

import dev.rootset.store.journal.Entry;
import java.util.ArrayDeque;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The queue of entries on their way to the committer. Each stands for a caller that waits, which is what bounds their
 * number.
 */
final class Inbox {
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition changed = lock.newCondition();
    private ArrayDeque<Appended> waiting = new ArrayDeque<>();
    private boolean woken;
    private boolean closed;

    record Appended(long term, Entry entry) {}

    /** Returns false once the inbox is closed. */
    boolean offer(long term, Entry entry) {
        lock.lock();
        try {
            if (!closed) {
                waiting.add(new Appended(term, entry));
                changed.signal();
            }
            return !closed;
        } finally {
            lock.unlock();
        }
    }

    /** Takes all the waiting entries, as soon as there is one, the time has passed, or {@link #wake} is called. */
    ArrayDeque<Appended> take(long waitNanos) {
        lock.lock();
        try {
            long left = waitNanos;
            while (waiting.isEmpty() && !woken && left > 0) {
                try {
                    left = changed.awaitNanos(left);
                } catch (InterruptedException _) {
                    // Only closing the journal ends the committer: clients wait for what it has taken.
                    left = 0;
                }
            }
            woken = false;
            ArrayDeque<Appended> taken = waiting;
            waiting = new ArrayDeque<>();
            return taken;
        } finally {
            lock.unlock();
        }
    }

    void wake() {
        lock.lock();
        try {
            woken = true;
            changed.signal();
        } finally {
            lock.unlock();
        }
    }

    /** Refuses further entries, and takes the last ones. */
    ArrayDeque<Appended> close() {
        lock.lock();
        try {
            closed = true;
            return take(0);
        } finally {
            lock.unlock();
        }
    }
}
