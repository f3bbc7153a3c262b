package dev.rootset.store.heap;

import dev.rootset.store.StoreException;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.locks.LockSupport;

/** Logs the removal of idempotency keys that have expired. It runs only while this node leads and there are keys. */
final class KeyTimer {
    /**
     * The pause between two rounds of removals. An expired key is ignored and only takes room, so removals can wait,
     * and share records.
     */
    private static final Duration NAP = Duration.ofSeconds(1);

    private final ObjectSpace space;
    private final LeaderState leader;
    private final CommitPipeline pipeline;
    private final InstantSource clock;
    private final CoalescingTask task;

    KeyTimer(ObjectSpace space, LeaderState leader, CommitPipeline pipeline, InstantSource clock) {
        this.space = space;
        this.leader = leader;
        this.pipeline = pipeline;
        this.clock = clock;
        this.task = new CoalescingTask("rootset-keys", leader::isStopped, this::napAndForget);
        pipeline.addListener((_, written) -> {
            if (written.contains(Keys.KEY_EXPIRIES)) {
                start();
            }
        });
    }

    /** Starts the timer if there are keys. It is called for a new leader, and for a new key. */
    void start() {
        if (leader.leads() && space.timeline().visible().keys() > 0) {
            task.request();
        }
    }

    private void napAndForget() {
        LockSupport.parkNanos(NAP.toNanos());
        try {
            for (long nowMillis = clock.millis(); leader.leads() && earliestExpiry() <= nowMillis; ) {
                pipeline.logForgetting();
            }
        } catch (StoreException _) {
            // The journal is failing or the term is over, and the next term starts it again.
        }
        start();
    }

    private long earliestExpiry() {
        try (Transaction txn = Transaction.read(space)) {
            return new IdempotencyKeys(txn.tables()).earliestExpiryMillis();
        }
    }
}
