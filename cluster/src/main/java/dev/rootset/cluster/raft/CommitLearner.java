package dev.rootset.cluster.raft;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes a follower act on its leader's notices of commits. Ratis tells it of a commit only with the next entry or
 * heartbeat, which on a quiet heap would delay each watch by up to a quarter of an election timeout. A notice can
 * arrive before its entry is synced here, since the other follower may have made the majority.
 */
final class CommitLearner {
    private static final Logger LOG = LoggerFactory.getLogger(CommitLearner.class);

    /** How long a notice waits for its entry, in election timeouts. By then a heartbeat has come. */
    private static final double PATIENCE = 0.25;

    private static final long LOOK_AT_LOG_NANOS = 1_000_000;

    private record Notice(Member leader, long term, long index, long heardNanos) {}

    private final Division division;
    private final Timeouts timeouts;

    /** The latest notice. A thread is at work for as long as there is one. */
    private final AtomicReference<@Nullable Notice> latest = new AtomicReference<>();

    CommitLearner(Division division, Timeouts timeouts) {
        this.division = division;
        this.timeouts = timeouts;
    }

    /** Takes a leader's notice that an entry is committed. It does not block. */
    void hear(Member leader, long term, long index) {
        if (latest.getAndSet(new Notice(leader, term, index, System.nanoTime())) == null) {
            Thread.startVirtualThread(this::run);
        }
    }

    private void run() {
        while (true) {
            Notice notice = Objects.requireNonNull(latest.get());
            if (!isDoneWith(notice)) {
                LockSupport.parkNanos(LOOK_AT_LOG_NANOS);
            } else if (latest.compareAndSet(notice, null)) {
                return;
            }
        }
    }

    private boolean isDoneWith(Notice notice) {
        try {
            if (timeouts.havePassed(PATIENCE, notice.heardNanos())) {
                return true;
            }
            division.learnCommit(notice.leader(), notice.term(), notice.index());
            return division.log().getLastCommittedIndex() >= notice.index();
        } catch (IOException | RuntimeException e) {
            LOG.debug("A replica that is not running was told of a commit", e);
            return true;
        }
    }
}
