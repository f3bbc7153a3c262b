package dev.rootset.store.heap;

import dev.rootset.gc.Mutator;
import dev.rootset.store.StoreException;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.Tables;
import dev.rootset.store.write.Commands;
import java.time.InstantSource;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Logs the end of each lease when the wall clock reaches it. Only while this node leads and there are leases. */
final class LeaseTimer {
    /** The wall clock may jump, so a long sleep is taken in naps. */
    private static final long MAX_NAP_MILLIS = 100;

    private final ObjectSpace space;
    private final Office office;
    private final Writer writer;
    private final InstantSource clock;
    private final Chore chore;

    // The earliest expiry known of, which may have been renewed since.
    private final AtomicLong dueMillis = new AtomicLong(Long.MAX_VALUE);

    LeaseTimer(ObjectSpace space, Office office, Writer writer, InstantSource clock) {
        this.space = space;
        this.office = office;
        this.writer = writer;
        this.clock = clock;
        this.chore = new Chore("rootset-leases", office::isClosed, this::run);
    }

    /** Sees that the leases are looked at no later than this. */
    void wakeBy(long expiryMillis) {
        if (expiryMillis < dueMillis.get() && dueMillis.getAndAccumulate(expiryMillis, Math::min) == Long.MAX_VALUE) {
            chore.request();
        }
    }

    /** Looks at the leases now, as a new leader must. */
    void start() {
        dueMillis.set(0);
        chore.request();
    }

    private void run() {
        for (long due = dueMillis.get(); due != Long.MAX_VALUE && office.leads(); due = dueMillis.get()) {
            long now = clock.millis();
            if (now < due) {
                nap(due - now);
                continue;
            }
            // Reset first, so that a lease granted after the look below is not forgotten.
            dueMillis.set(Long.MAX_VALUE);
            long earliest = earliestExpiry();
            dueMillis.accumulateAndGet(earliest, Math::min);
            if (earliest <= now) {
                expire(now);
            }
        }
    }

    private void expire(long now) {
        try {
            writer.run(Commands.expire(now));
            // Lets requests in between the records of a mass expiry.
            LockSupport.parkNanos(1);
        } catch (StoreException e) {
            // The journal is failing or the term is over; the leases are still due afterwards.
            nap(MAX_NAP_MILLIS);
        }
    }

    private long earliestExpiry() {
        try (Mutator m = space.unstoppableMutator();
                Snapshot snapshot = space.snapshots().open(m)) {
            Leases leases = new Leases(snapshot.tables());
            return snapshot.tables().size(Tables.DEADLINES) == 0
                    ? Long.MAX_VALUE
                    : leases.expiryMillis(leases.byExpiry(0));
        }
    }

    private static void nap(long millis) {
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(Math.min(millis, MAX_NAP_MILLIS)));
    }
}
