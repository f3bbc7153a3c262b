package dev.rootset.store.heap;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.rootset.store.StoreException;
import dev.rootset.store.commit.CommitPipeline;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.write.Commands;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.locks.LockSupport;

/**
 * Logs the end of each lease when the wall clock reaches it. It runs only while this node leads and there are leases.
 *
 * <p>It looks at the clock several times a second. If more time has passed than it slept, then either the server did
 * not run or the clock was stepped, and no client could have renewed a lease in that time. So before it ends any, it
 * logs <em>grace</em>, which extends the leases that are about to expire. They get as much as after a restart or, if
 * they have just had that, only the time that was lost, so that leases still end on a server that stalls again and
 * again.
 */
final class LeaseTimer {
    /** A longer gap than this between two looks at the clock is a stall. It is short beside the shortest lease. */
    static final long STALL_MILLIS = 250;

    private static final long NAP_MILLIS = 100;
    private static final long LEAST_STALL_FOR_FULL_GRACE_MILLIS = 1_000;
    private static final Duration BETWEEN_FULL_GRACES = Duration.ofMinutes(1);
    private static final long NOT_WATCHING = Long.MIN_VALUE;

    private final ObjectSpace space;
    private final LeaderState leader;
    private final CommitPipeline pipeline;
    private final WriteRunner writes;
    private final InstantSource clock;
    private final long stallMillis;
    // Two tasks, so that the time that ending leases takes does not pass for a stall.
    private final CoalescingTask watching;
    private final CoalescingTask ending;

    // Guarded by this: the last reading of the clock, and how much time was lost before it and has had no grace yet.
    private long seenMillis = NOT_WATCHING;
    private long lostMillis;

    // When full grace was last given. Only the task that ends leases uses it.
    private long fullGraceNanos = System.nanoTime() - BETWEEN_FULL_GRACES.toNanos();

    LeaseTimer(
            ObjectSpace space,
            LeaderState leader,
            CommitPipeline pipeline,
            WriteRunner writes,
            InstantSource clock,
            long stallMillis) {
        this.space = space;
        this.leader = leader;
        this.pipeline = pipeline;
        this.writes = writes;
        this.clock = clock;
        this.stallMillis = stallMillis;
        this.watching = new CoalescingTask("rootset-lease-clock", leader::isStopped, this::watch);
        this.ending = new CoalescingTask("rootset-leases", leader::isStopped, this::endDueLeases);
        pipeline.addListener((_, written) -> {
            if (written.contains(Keys.DEADLINES) && leader.leads()) {
                start();
            }
        });
    }

    /** Ensures that the clock is watched from now on, as a new leader and a new lease need. */
    synchronized void start() {
        if (seenMillis == NOT_WATCHING) {
            seenMillis = clock.millis();
            watching.request();
        }
    }

    private void watch() {
        while (keepsWatching()) {
            long dueMillis = earliestExpiry();
            long nowMillis = clock.millis();
            long napMillis = dueMillis > nowMillis ? Math.min(dueMillis - nowMillis, NAP_MILLIS) : NAP_MILLIS;
            if (noteTime(nowMillis) || dueMillis <= nowMillis) {
                ending.request();
            }
            LockSupport.parkNanos(MILLISECONDS.toNanos(napMillis));
        }
    }

    private synchronized boolean keepsWatching() {
        if (!leader.leads() || space.timeline().visible().leases() == 0) {
            seenMillis = NOT_WATCHING;
            lostMillis = 0;
        }
        return seenMillis != NOT_WATCHING;
    }

    /** Notes a reading of the clock, and returns whether the leases are owed grace for a stall. */
    private synchronized boolean noteTime(long nowMillis) {
        long gapMillis = nowMillis - seenMillis;
        lostMillis += gapMillis - NAP_MILLIS > stallMillis ? gapMillis : 0;
        seenMillis = nowMillis;
        return lostMillis > 0;
    }

    /**
     * Logs the end of the leases that are due. If that is refused, the journal is failing or the term is over, and the
     * task that watches the clock asks again.
     */
    private void endDueLeases() {
        try {
            for (long safeMillis = graceIfOwed(); earliestExpiry() <= safeMillis; safeMillis = graceIfOwed()) {
                writes.run(Commands.expire(safeMillis));
                // Lets requests in between the records of a mass expiry.
                LockSupport.parkNanos(1);
            }
        } catch (StoreException refused) {
            LockSupport.parkNanos(MILLISECONDS.toNanos(NAP_MILLIS));
        }
    }

    /** Returns a time up to which every lease has had the grace that it is owed. */
    private long graceIfOwed() {
        long owedMillis;
        long safeMillis;
        synchronized (this) {
            owedMillis = lostMillis;
            safeMillis = seenMillis;
        }
        if (owedMillis > 0) {
            boolean full = owedMillis >= LEAST_STALL_FOR_FULL_GRACE_MILLIS
                    && System.nanoTime() - fullGraceNanos >= BETWEEN_FULL_GRACES.toNanos();
            pipeline.logGrace(full ? Long.MAX_VALUE : owedMillis);
            fullGraceNanos = full ? System.nanoTime() : fullGraceNanos;
            synchronized (this) {
                lostMillis = Math.max(0, lostMillis - owedMillis);
            }
        }
        return safeMillis;
    }

    private long earliestExpiry() {
        try (Transaction txn = Transaction.read(space)) {
            return new Leases(txn.tables()).earliestExpiryMillis();
        }
    }
}
