package dev.rootset.store.read;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Output;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.locks.ReentrantLock;

/**
 * An answer that is made from the heap while it is sent. Its transaction is parked except while it makes bytes, and the
 * lock is free whenever it waits for the client. So another thread can break the read off, and let go of all that it
 * keeps alive, without waiting for the client.
 */
abstract class OpenReading implements Reading, Snapshot.SlowRead {
    final Transaction txn;
    private final Head head;
    private final ReentrantLock lock = new ReentrantLock();
    private boolean closed;

    /** Makes bytes from the heap. */
    @FunctionalInterface
    interface Producer {
        void send(Output.Sink sink) throws IOException;
    }

    OpenReading(Head head, Transaction txn) {
        this.head = head;
        this.txn = txn;
    }

    /** Takes over the running transaction. */
    final Reading start() {
        lock.lock();
        try {
            txn.becomeSlowRead(this);
            txn.park();
            return this;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public final Head head() {
        return head;
    }

    final void send(OutputStream out, Producer producer) throws IOException {
        resume();
        try {
            producer.send((bytes, length) -> {
                suspend();
                try {
                    out.write(bytes, 0, length);
                } finally {
                    resume();
                }
            });
        } finally {
            if (lock.isHeldByCurrentThread()) {
                suspend();
            }
        }
    }

    @Override
    public boolean keepsGarbage(Snapshot.Liveness now) {
        lock.lock();
        try {
            return !closed && txn.hasLoadedAny(serial -> !now.reaches(serial));
        } finally {
            lock.unlock();
        }
    }

    @Override
    public final void breakOff() {
        close();
    }

    @Override
    public final void close() {
        lock.lock();
        try {
            if (!closed) {
                closed = true;
                txn.close();
            }
        } finally {
            lock.unlock();
        }
    }

    private void resume() {
        lock.lock();
        try {
            txn.unpark();
        } catch (IllegalStateException e) {
            lock.unlock();
            throw new StoreException(
                    ErrorCode.UNAVAILABLE,
                    "the read was broken off: it kept too much memory, or its heap was closed; read faster, or in parts",
                    e);
        }
    }

    private void suspend() {
        try {
            txn.park();
        } finally {
            lock.unlock();
        }
    }
}
