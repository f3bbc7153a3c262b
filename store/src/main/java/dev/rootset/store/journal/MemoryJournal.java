package dev.rootset.store.journal;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.util.concurrent.locks.ReentrantLock;

/** Orders records and keeps none: the journal of a heap without durability. */
public final class MemoryJournal implements Journal {
    private final ReentrantLock lock = new ReentrantLock();
    private long position;
    private boolean closed;

    @Override
    public void start(StateMachine machine) {
        machine.lead(1);
    }

    @Override
    public void append(long term, Entry entry) {
        lock.lock();
        try {
            if (closed) {
                entry.fail(new StoreException(ErrorCode.UNAVAILABLE, "the heap is closed"));
            } else {
                entry.commit(++position);
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    public byte[] reread(long position) throws IOException {
        throw new IOException("a heap without durability replays nothing");
    }

    @Override
    public boolean keepsRecords() {
        return false;
    }

    @Override
    public void close() {
        lock.lock();
        try {
            closed = true;
        } finally {
            lock.unlock();
        }
    }
}
