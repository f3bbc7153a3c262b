package dev.rootset.store.heap;

import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.txn.Reachable;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Word;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Makes room for a write that found none: defragments sparse pages, and frees what only readers keep alive. A read that
 * is still at work is waited for. One that waits for its client is broken off, but only if it does keep something that
 * the heap has dropped.
 */
final class MemoryRelief {
    private static final Duration MOST_WAIT_FOR_READS = Duration.ofSeconds(10);
    private static final Duration LOOK_AGAIN = Duration.ofMillis(5);

    private final ObjectSpace space;
    private final IdPinning pinning;
    private final DefragmentationRunner defragmentation;
    private final ReentrantLock tracing = new ReentrantLock();

    MemoryRelief(ObjectSpace space, IdPinning pinning, DefragmentationRunner defragmentation) {
        this.defragmentation = defragmentation;
        this.space = space;
        this.pinning = pinning;
    }

    /** Returns whether another try may find room. The caller must have no running mutator. */
    boolean freeMemory() {
        boolean freed = pinning.awaitCheckpoint();
        freed |= awaitRunning(false, LOOK_AGAIN);
        if (space.versions().anyKept()) {
            space.trimVersions();
            space.snapshots().keepingVersions().forEach(Snapshot.SlowRead::breakOff);
            space.trimVersions();
            freed = true;
        }
        freed |= breakOffReadsOfGarbage();
        return defragmentation.makeRoom() || freed;
    }

    /** Waits until no transaction that is at work still sees what has been deleted so far. */
    void awaitEarlierTransactions() {
        awaitRunning(true, LOOK_AGAIN.dividedBy(50));
    }

    private boolean awaitRunning(boolean orWrites, Duration nap) {
        long revision = space.timeline().visible().state().revision();
        long start = System.nanoTime();
        boolean waited = false;
        while (space.snapshots().anyRunningBelow(revision, orWrites)
                && System.nanoTime() - start < MOST_WAIT_FOR_READS.toNanos()) {
            LockSupport.parkNanos(nap.toNanos());
            waited = true;
        }
        return waited;
    }

    private boolean breakOffReadsOfGarbage() {
        if (space.snapshots().behind().isEmpty()) {
            return false;
        }
        tracing.lock();
        try {
            List<Snapshot.SlowRead> behind = space.snapshots().behind();
            List<Snapshot.SlowRead> doomed = behind.isEmpty() ? List.of() : keepingGarbage(behind);
            doomed.forEach(Snapshot.SlowRead::breakOff);
            // If no read is behind now, another write has just broken them off.
            return behind.isEmpty() || !doomed.isEmpty();
        } finally {
            tracing.unlock();
        }
    }

    private List<Snapshot.SlowRead> keepingGarbage(List<Snapshot.SlowRead> reads) {
        try (Transaction now = Transaction.read(space)) {
            // This read is made on behalf of a write, which runs to its end.
            now.refuseNoMore();
            LongSet reachable = Reachable.inHeap(now, now.scratch());
            Snapshot.Liveness liveness = new Snapshot.Liveness() {
                @Override
                public boolean reaches(long serial) {
                    return reachable.contains(serial);
                }

                @Override
                public boolean rootChangedSince(String name, long revision) {
                    now.unpark();
                    now.forgetNewestRead();
                    boolean changed = now.roots().get(name) == Word.NONE || now.newestRead() > revision;
                    now.park();
                    return changed;
                }
            };
            now.park();
            return reads.stream().filter(read -> read.keepsGarbage(liveness)).toList();
        }
    }
}
