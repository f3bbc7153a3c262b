package dev.rootset.store.commit;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.conflict.WriteHistory;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The records of one term that are ordered but not yet committed, and the write sets of its recent ones. */
public final class CommitQueue {
    final long term;
    /** Completes when the term's first record is visible. */
    final CompletableFuture<Void> begun = new CompletableFuture<>();
    /** The records that are ordered but not yet committed, oldest first. Guarded by the commit lock. */
    final ArrayDeque<PendingCommit> pending = new ArrayDeque<>();

    private final WriteHistory history = new WriteHistory();
    private volatile @Nullable PendingCommit newest;
    private volatile @Nullable StoreException ended;

    CommitQueue(long term) {
        this.term = term;
    }

    public WriteHistory history() {
        return history;
    }

    /** Waits until every record that is ordered now has committed or failed, and says whether all committed. */
    public boolean awaitOrdered() {
        PendingCommit last = newest;
        return last == null || last.settle();
    }

    /**
     * Adds a record. This must happen before its version becomes the ordered one, so that whoever sees that version can
     * wait for its commit.
     */
    void add(PendingCommit commit) {
        pending.add(commit);
        newest = commit;
    }

    /** Refuses all further records. */
    void end(StoreException reason) {
        if (ended == null) {
            ended = reason;
        }
    }

    boolean isOpen() {
        return ended == null;
    }

    void checkOpen() {
        StoreException reason = ended;
        if (reason != null) {
            throw reason.code() == ErrorCode.UNAVAILABLE
                    ? reason
                    : new StoreException(ErrorCode.UNAVAILABLE, "the heap stopped taking writes meanwhile", reason);
        }
    }
}
