package dev.rootset.store.heap;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;

/** Keeps every record in memory. It commits at once, or holds entries back until told. */
final class RecordingJournal implements Journal {
    final List<byte[]> records = new ArrayList<>();

    private final ReentrantLock lock = new ReentrantLock();
    private final List<Entry> held = new ArrayList<>();
    private final boolean replicated;
    private final boolean keeps;
    private StateMachine machine;
    private long position;
    private long term;
    private boolean leading;
    private boolean holding;

    RecordingJournal(boolean replicated, boolean keeps) {
        this.replicated = replicated;
        this.keeps = keeps;
    }

    @Override
    public void start(StateMachine stateMachine) {
        machine = stateMachine;
        lead();
    }

    void lead() {
        locked(() -> {
            leading = true;
            machine.lead(++term);
        });
    }

    /** Ends the term, and fails what was held back. */
    void depose() {
        locked(() -> {
            leading = false;
            holding = false;
            machine.follow(refusal());
            held.forEach(entry -> entry.fail(refusal()));
            held.clear();
        });
    }

    void hold() {
        locked(() -> holding = true);
    }

    int heldCount() {
        int[] count = {0};
        locked(() -> count[0] = held.size());
        return count[0];
    }

    void release() {
        locked(() -> {
            holding = false;
            held.forEach(this::commit);
            held.clear();
        });
    }

    @Override
    public void append(long entryTerm, Entry entry) {
        locked(() -> {
            if (!leading || entryTerm != term) {
                entry.fail(refusal());
            } else if (holding) {
                held.add(entry);
            } else {
                commit(entry);
            }
        });
    }

    @Override
    public boolean replicated() {
        return replicated;
    }

    @Override
    public void close() {
        if (machine != null) {
            depose();
        }
    }

    private void commit(Entry entry) {
        if (keeps) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            try {
                entry.writeTo(bytes);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            records.add(bytes.toByteArray());
        }
        entry.commit(++position);
    }

    private void locked(Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    private static StoreException refusal() {
        return new StoreException(ErrorCode.UNAVAILABLE, "the test ended the term");
    }
}
