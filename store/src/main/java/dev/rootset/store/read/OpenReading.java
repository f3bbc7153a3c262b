package dev.rootset.store.read;

import dev.rootset.gc.Mutator;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.Output;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.locks.ReentrantLock;

/**
 * An answer that is made from the heap while it is sent. Its mutator is parked except while it makes bytes, and the
 * lock is free whenever it is parked. So another thread can break the read off, and let go of all that it keeps alive,
 * without waiting for the client.
 */
abstract class OpenReading implements Reading {
    final Mutator m;

    private final Head head;
    private final Snapshot snapshot;
    private final ReentrantLock lock = new ReentrantLock();

    /** Makes bytes from the heap. */
    @FunctionalInterface
    interface Producer {
        void send(Output.Sink sink) throws IOException;
    }

    OpenReading(Head head, Snapshot snapshot) {
        this.head = head;
        this.snapshot = snapshot;
        this.m = snapshot.mutator();
    }

    /** Takes over the snapshot and its running mutator. */
    final Reading start() {
        snapshot.releaseTables();
        m.park();
        snapshot.breakableBy(this::end);
        return this;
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
    public void close() {
        end();
    }

    private void resume() {
        lock.lock();
        try {
            m.unpark();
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
            m.park();
        } finally {
            lock.unlock();
        }
    }

    private void end() {
        lock.lock();
        try {
            snapshot.close();
            m.close();
        } finally {
            lock.unlock();
        }
    }
}
