package dev.rootset.store.watch;

import dev.rootset.store.conflict.WriteSet;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Takes commits from the journal's thread to the {@link WatchIndex}, in order. A small one is dispatched there and then,
 * and a large one on another thread.
 *
 * <p>A watch learns its read set only by reading, so a commit may pass between its snapshot and its entry in the index.
 * So while any watch reads, the latest commits are also kept, for it to catch up with.
 */
final class CommitFeed {
    private static final int SMALL_KEYS = 64;
    private static final int KEPT_COMMITS = 4_096;
    private static final long LOOK_AGAIN_NANOS = 20_000;
    private static final long PATIENCE_NANOS = 100_000_000;

    private final WatchIndex index;
    private final AtomicLong dispatchedRevision = new AtomicLong();

    // Guarded by this. The first of the backlog is the one that is being dispatched.
    private final ArrayDeque<Commit> backlog = new ArrayDeque<>();
    private final ArrayDeque<Commit> kept = new ArrayDeque<>();
    private long commits;
    private int readers;

    private record Commit(long revision, WriteSet written) {}

    CommitFeed(WatchIndex index) {
        this.index = index;
    }

    /** Says that no watch needs to hear of a revision, or of any before it. */
    void skip(long revision) {
        dispatchedRevision.accumulateAndGet(revision, Math::max);
    }

    /** One thread at a time. */
    void add(long revision, WriteSet written) {
        Commit commit = new Commit(revision, written);
        synchronized (this) {
            commits++;
            if (readers > 0) {
                kept.add(commit);
                if (kept.size() > KEPT_COMMITS) {
                    kept.remove();
                }
            }
            if (!backlog.isEmpty() || written.size() > SMALL_KEYS || written.dead() != null) {
                backlog.add(commit);
                if (backlog.size() == 1) {
                    Thread.ofVirtual().name("rootset-watch-index").start(() -> drain(commit));
                }
                return;
            }
        }
        dispatch(commit);
    }

    /** Waits briefly until the watches have heard of a visible revision, and says whether they have. */
    boolean awaitDispatched(long revision) {
        long start = System.nanoTime();
        while (dispatchedRevision.get() < revision && System.nanoTime() - start < PATIENCE_NANOS) {
            LockSupport.parkNanos(LOOK_AGAIN_NANOS);
        }
        return dispatchedRevision.get() >= revision;
    }

    /** Must be called before a watch opens its snapshot. The result is for {@link #endRead}, which must follow. */
    synchronized long beginRead() {
        readers++;
        return commits;
    }

    /** Tells an interest of the commits that it may have missed while its watch was reading. */
    void endRead(long mark, WatchIndex.Interest interest) {
        List<Commit> since = new ArrayList<>();
        boolean complete = true;
        synchronized (this) {
            if (interest.takeGrown()) {
                complete = commits - mark <= kept.size();
                kept.reversed().stream().limit(complete ? commits - mark : 0).forEach(since::add);
            }
            if (--readers == 0) {
                kept.clear();
            }
        }
        if (!complete) {
            interest.hit(WatchIndex.ANY_KEY, 0);
        }
        since.forEach(commit -> interest.catchUp(commit.written(), commit.revision()));
    }

    private void drain(Commit first) {
        for (Commit commit = first; commit != null; ) {
            dispatch(commit);
            synchronized (this) {
                backlog.remove();
                commit = backlog.peek();
            }
        }
    }

    private void dispatch(Commit commit) {
        index.dispatch(commit.written(), commit.revision());
        skip(commit.revision());
    }
}
