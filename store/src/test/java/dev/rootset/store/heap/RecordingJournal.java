package dev.rootset.store.heap;

import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Keeps every record in memory. It commits at once, or holds entries back until told. */
final class RecordingJournal implements Journal {
    final List<byte[]> records = Collections.synchronizedList(new ArrayList<>());

    volatile int format = 2;

    private final boolean replicated;
    private final boolean keeps;
    private List<byte[]> rereads = records;
    private StateMachine machine;
    private long position;

    // Guarded by this, which is never held while calling an entry.
    private final ArrayDeque<Entry> queued = new ArrayDeque<>();
    private long term;
    private boolean leading;
    private long mayCommit = Long.MAX_VALUE;
    private boolean committing;

    RecordingJournal(boolean replicated, boolean keeps) {
        this.replicated = replicated;
        this.keeps = keeps;
    }

    /** A journal for a heap that replays another's records. */
    static RecordingJournal following(RecordingJournal leader) {
        RecordingJournal journal = new RecordingJournal(leader.replicated, false);
        journal.rereads = leader.records;
        return journal;
    }

    @Override
    public void start(StateMachine stateMachine) {
        machine = stateMachine;
        lead();
    }

    void lead() {
        long next;
        synchronized (this) {
            leading = true;
            next = ++term;
        }
        machine.lead(next);
    }

    /** Ends the term, and fails what was held back. */
    void depose() {
        takeHeld().forEach(entry -> entry.fail(refusal()));
    }

    /** Ends the term with no word of what was held back, and then replays it, as if the next leader committed it. */
    void deposeAndReplay() throws IOException {
        int first = records.size();
        for (Entry entry : takeHeld()) {
            record(entry);
            entry.fail(new StoreException(ErrorCode.OUTCOME_UNKNOWN, "the test lost the lead"));
        }
        for (int i = first; i < records.size(); i++) {
            machine.replay(++position, new ByteArrayInputStream(records.get(i)));
        }
    }

    void hold() {
        holdAfter(0);
    }

    /** Commits this many more entries, and holds back the rest. */
    void holdAfter(long count) {
        synchronized (this) {
            mayCommit = count;
        }
        commitQueued();
    }

    synchronized int heldCount() {
        return queued.size();
    }

    void release() {
        holdAfter(Long.MAX_VALUE);
    }

    @Override
    public void append(long entryTerm, Entry entry) {
        boolean taken;
        synchronized (this) {
            taken = leading && entryTerm == term && queued.add(entry);
        }
        if (taken) {
            commitQueued();
        } else {
            entry.fail(refusal());
        }
    }

    @Override
    public byte[] reread(long at) {
        return rereads.get((int) at - 1);
    }

    @Override
    public int format() {
        return format;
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

    private List<Entry> takeHeld() {
        List<Entry> held;
        synchronized (this) {
            leading = false;
            mayCommit = Long.MAX_VALUE;
            held = List.copyOf(queued);
            queued.clear();
        }
        await().pollDelay(Duration.ZERO).until(this::isIdle);
        machine.follow(refusal());
        return held;
    }

    private synchronized boolean isIdle() {
        return !committing;
    }

    /** Whoever finds nobody at it commits, until there is nothing left. */
    private void commitQueued() {
        for (Entry entry = next(false); entry != null; entry = next(true)) {
            record(entry);
            entry.commit(++position);
        }
    }

    private synchronized Entry next(boolean mine) {
        if (committing && !mine) {
            return null;
        }
        committing = mayCommit > 0 && !queued.isEmpty();
        mayCommit -= committing ? 1 : 0;
        return committing ? queued.remove() : null;
    }

    private void record(Entry entry) {
        if (keeps) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            try {
                entry.writeTo(bytes);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            records.add(bytes.toByteArray());
        }
    }

    private static StoreException refusal() {
        return new StoreException(ErrorCode.UNAVAILABLE, "the test ended the term");
    }
}
