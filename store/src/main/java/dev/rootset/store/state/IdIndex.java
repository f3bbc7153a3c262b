package dev.rootset.store.state;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Word;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds objects by serial, and says that one is dead only once its death is committed.
 *
 * <p>Between the collector's verdict and that commit a serial is first condemned in the engine's table and then, if the
 * collector did not wait, absent from it but listed here among the {@link Deaths} in flight.
 */
public final class IdIndex {
    private static final long VERDICT_POLL_NANOS = 100_000;

    private final WeakTable table;
    private final CommitLock lock;
    private final List<Deaths> inFlight = new CopyOnWriteArrayList<>();

    // A checkpoint must list even the objects that a replayed record kills meanwhile, so their entries stay.
    private final ReentrantLock sparedLock = new ReentrantLock();
    private volatile @Nullable Spared spared;

    /** Deaths on their way into the journal. */
    public static final class Deaths {
        private final KeyRanges serials;
        private volatile CompletableFuture<Void> attempt = new CompletableFuture<>();

        public Deaths(KeyRanges serials) {
            this.serials = serials;
        }

        public KeyRanges serials() {
            return serials;
        }

        /** The outcome of the latest try to commit them. */
        public CompletableFuture<Void> attempt() {
            return attempt;
        }

        /** Starts a try, and returns its outcome to complete. */
        public CompletableFuture<Void> beginAttempt() {
            if (attempt.isDone()) {
                attempt = new CompletableFuture<>();
            }
            return attempt;
        }

        private boolean includes(long serial) {
            boolean[] found = {false};
            serials.forEach((from, to) -> found[0] |= from <= serial && serial < to);
            return found[0];
        }
    }

    private record Spared(long below, Scratch scratch, LongSet dead, LongArray runs) {}

    IdIndex(WeakTable table, CommitLock lock) {
        this.table = table;
        this.lock = lock;
    }

    public WeakTable table() {
        return table;
    }

    public List<Deaths> inFlight() {
        return inFlight;
    }

    /** The object of an issued serial, or {@link Word#NONE} once its death is committed. A safepoint. */
    public long find(HeapAccess access, long serial) {
        return settled(access, serial, true);
    }

    /** Whether {@link #find} would give an object, without prolonging its life. A safepoint. */
    public boolean lives(HeapAccess access, long serial) {
        return settled(access, serial, false) != Word.NONE;
    }

    /** The object of a serial that the caller keeps reachable. */
    public long pinned(Mutator m, long serial) {
        long object = table.get(m, serial);
        if (object == WeakTable.ABSENT || object == WeakTable.CONDEMNED) {
            // Only another node's collector can have decided that.
            throw new StoreException(ErrorCode.UNAVAILABLE, "the heap's leader changed during the request");
        }
        return object;
    }

    /** How many of a run of serials have objects. It may wait for the collector, so not under the commit lock. */
    public long countLiving(HeapAccess access, long from, long to) {
        assert !lock.isHeld();
        Mutator m = access.mutator();
        long count = 0;
        for (long serial = table.nextKey(m, from); serial >= 0 && serial < to; serial = table.nextKey(m, serial + 1)) {
            count += lives(access, serial) ? 1 : 0;
            access.safepoint();
        }
        return count;
    }

    /** Removes what a replayed death record names. A safepoint. */
    public void bury(HeapAccess access, long from, long to) {
        assert lock.isHeld();
        Mutator m = access.mutator();
        Spared checkpoint = spared;
        long kept = checkpoint == null ? from : Math.clamp(checkpoint.below(), from, to);
        if (checkpoint != null && kept > from) {
            checkpoint.runs().add(from);
            checkpoint.runs().add(kept);
            for (long serial = from; serial < kept; serial++) {
                sparedLock.lock();
                try {
                    checkpoint.dead().add(serial);
                } finally {
                    sparedLock.unlock();
                }
                access.safepoint();
            }
        }
        if (kept < to) {
            table.remove(m, kept, to);
        }
    }

    /** Keeps the entries below a serial through {@link #bury}. */
    public void spareBelow(long serial) {
        assert lock.isHeld();
        Scratch scratch = Scratch.unlimited();
        spared = new Spared(serial, scratch, new LongSet(scratch), new LongArray(scratch));
    }

    /** Removes the entries that were kept. Only a heap that replays has any, so no writer waits for this. */
    public void stopSparing(HeapAccess access) {
        assert lock.isHeld();
        Mutator m = access.mutator();
        Spared checkpoint = Objects.requireNonNull(spared);
        for (long i = 0; i < checkpoint.runs().size(); i += 2) {
            table.remove(m, checkpoint.runs().get(i), checkpoint.runs().get(i + 1));
            access.safepoint();
        }
        sparedLock.lock();
        try {
            spared = null;
            checkpoint.scratch().close();
        } finally {
            sparedLock.unlock();
        }
    }

    /** Waits until the deaths now in flight are committed. The caller's mutator must be parked. */
    public void awaitDeaths() {
        awaitDeaths(deaths -> true);
    }

    private long settled(HeapAccess access, long serial, boolean keep) {
        Mutator m = access.mutator();
        if (spared != null && isSpared(serial)) {
            return Word.NONE;
        }
        while (true) {
            long found = keep ? table.get(m, serial) : table.peek(m, serial);
            if (found != WeakTable.CONDEMNED && (found != WeakTable.ABSENT || inFlight.isEmpty())) {
                return found;
            }
            access.budget().beforeBlocking();
            access.park();
            try {
                if (found == WeakTable.ABSENT) {
                    awaitDeaths(deaths -> deaths.includes(serial));
                    return Word.NONE;
                }
                LockSupport.parkNanos(VERDICT_POLL_NANOS);
            } finally {
                access.unpark();
            }
        }
    }

    private void awaitDeaths(Predicate<Deaths> matters) {
        for (Deaths deaths : inFlight) {
            try {
                deaths.attempt().join();
            } catch (CompletionException e) {
                if (matters.test(deaths)) {
                    throw new StoreException(
                            ErrorCode.UNAVAILABLE, "the journal cannot record which objects were collected", e);
                }
            }
        }
    }

    private boolean isSpared(long serial) {
        sparedLock.lock();
        try {
            Spared checkpoint = spared;
            return checkpoint != null && checkpoint.dead().contains(serial);
        } finally {
            sparedLock.unlock();
        }
    }
}
