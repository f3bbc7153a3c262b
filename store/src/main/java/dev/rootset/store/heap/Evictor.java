package dev.rootset.store.heap;

import dev.rootset.store.StoreException;
import dev.rootset.store.commit.LeaderState;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Victims;
import dev.rootset.store.write.Command;
import dev.rootset.store.write.Commands;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/**
 * Deletes evictable roots to keep a heap below its limit.
 *
 * <p>What deleting a root frees is known only after a cycle, since other roots may share its objects. So it works in
 * rounds: it deletes roots that reach as much as is wanted, collects, and looks again. A round that frees too little is
 * followed by one of twice as many roots.
 *
 * <p>It starts by itself when a cycle leaves the heap above the high mark, so that writes go on in the room above that.
 */
final class Evictor {
    private static final double HIGH_MARK = 0.88;
    private static final double LOW_MARK = 0.84;

    /** A write that still finds no room asks for at least this share of the limit, and then for twice that each time. */
    private static final int LEAST_SHARE = 16;

    private static final int MAX_TRIES = 8;

    private final ObjectSpace space;
    private final LeaderState leader;
    private final IdPinning pinning;
    private final MemoryRelief relief;
    private final Consumer<Command> writer;
    private final CoalescingTask ahead;
    private final ReentrantLock running = new ReentrantLock();
    private final LongAdder evicted = new LongAdder();

    /** {@code writer} commits a command. */
    Evictor(ObjectSpace space, LeaderState leader, IdPinning pinning, MemoryRelief relief, Consumer<Command> writer) {
        this.space = space;
        this.leader = leader;
        this.pinning = pinning;
        this.relief = relief;
        this.writer = writer;
        this.ahead = new CoalescingTask("rootset-evict", leader::isStopped, this::evictAhead);
    }

    long evictedRoots() {
        return evicted.sum();
    }

    /** Called when a cycle has ended. */
    void collected() {
        if (isDue()) {
            ahead.request();
        }
    }

    /**
     * Evicts roots for a write that has found no room. The caller must have no running mutator.
     *
     * @param sizeBytes the length of its body, if that is known
     * @param earlierTries how often it has asked already
     * @return whether another try may find room
     */
    boolean makeRoom(long sizeBytes, int earlierTries) {
        if (!canEvict()
                || earlierTries >= MAX_TRIES
                || sizeBytes > space.heap().capacityBytes()
                || running.isHeldByCurrentThread()) {
            return false;
        }
        long before = evicted.sum();
        running.lock();
        try {
            // If another thread has just evicted, this write may have been refused before that, and simply tries again.
            if (evicted.sum() == before || earlierTries > 1) {
                long wantedBytes = earlierTries < 2
                        ? sizeBytes
                        : Math.max(sizeBytes, space.heap().capacityBytes() / LEAST_SHARE) << (earlierTries - 1);
                evictFor(wantedBytes);
            }
        } finally {
            running.unlock();
        }
        if (evicted.sum() == before) {
            relief.freeMemory();
        }
        return true;
    }

    private boolean canEvict() {
        return space.timeline().visible().evictableRoots() > 0 && leader.leads();
    }

    private boolean isDue() {
        return canEvict()
                && space.heap().stats().liveBytes() > HIGH_MARK * space.heap().capacityBytes();
    }

    private void evictAhead() {
        running.lock();
        try {
            if (isDue()) {
                evictFor(0);
            }
        } catch (StoreException _) {
            // The journal is failing or the term is over. The next cycle asks again.
        } finally {
            running.unlock();
        }
    }

    /** Evicts until the live data and so many bytes more are below the high mark, or no root is left. */
    private void evictFor(long moreBytes) {
        long leastRoots = 1;
        long liveBytes = liveBytes();
        while (canEvict() && liveBytes + moreBytes > HIGH_MARK * space.heap().capacityBytes()) {
            long wantedBytes =
                    liveBytes + moreBytes - (long) (LOW_MARK * space.heap().capacityBytes());
            // Progress is measured in reclaimed bytes, and not by the fall in live data: writes that refill the heap
            // are no reason to evict faster.
            long enoughBytes = reclaimedBytes() + wantedBytes / 2;
            long roots = evict(wantedBytes, leastRoots);
            liveBytes = liveBytes();
            // A slow read that still holds what was evicted is no reason to evict faster either.
            if (reclaimedBytes() < enoughBytes && relief.freeMemory()) {
                liveBytes = liveBytes();
            }
            leastRoots = reclaimedBytes() < enoughBytes ? 2 * roots : 1;
        }
    }

    private long reclaimedBytes() {
        return space.heap().stats().reclaimedBytes();
    }

    private long evict(long wantedBytes, long wantedRoots) {
        long roots = 0;
        long bytes = 0;
        AtomicReference<Victims.Yield> last = new AtomicReference<>(new Victims.Yield(0, 0));
        while (canEvict() && (bytes < wantedBytes || roots < wantedRoots)) {
            writer.accept(Commands.evict(wantedBytes - bytes, wantedRoots - roots, last::set));
            Victims.Yield yield = Objects.requireNonNull(last.get());
            roots += yield.roots();
            bytes += yield.mostBytes();
            evicted.add(yield.roots());
        }
        return roots;
    }

    private long liveBytes() {
        relief.awaitEarlierTransactions();
        return pinning.collectAndMeasure();
    }
}
