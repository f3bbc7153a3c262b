package dev.rootset.gc.runtime;

import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.BriefLock;
import java.util.Arrays;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who may touch the heap's memory: the mutators' {@link Seat}s, stopping them, and the end of the heap's life.
 *
 * <p>A mutator takes a seat and then reads the flags; a stopper or closer sets its flag and then reads the seats. All
 * four accesses are volatile, so at least one side sees the other.
 */
public final class World {
    private static final int PROCESSORS = Runtime.getRuntime().availableProcessors();
    private static final int SEATS_KEPT = 2 * PROCESSORS + 2;
    // Most pauses are shorter than it takes to put a thread to sleep and wake it.
    private static final long SPIN_NANOS = PROCESSORS > 1 ? 50_000 : 0;
    private static final long WAKE_UP_NANOS = 5_000_000;

    private final Supplier<Allocator> allocators;
    private final Runnable unmap;

    private final BriefLock seatsLock = new BriefLock();
    private volatile Seat[] seats = new Seat[0];
    // What dropped seats had counted. Guarded by the lock.
    private long droppedAllocatedBytes;
    private long droppedWrites;

    private final Phaser pauses = new Phaser(1);
    private final AtomicInteger waiting = new AtomicInteger();
    private volatile boolean stopping;
    // Set after the flag, and taken by the one thread that will end the pause.
    private final AtomicReference<@Nullable Pause> unclaimed = new AtomicReference<>();
    private volatile boolean writersMustHelp;

    private final AtomicInteger collectorThreads = new AtomicInteger();
    private final AtomicBoolean unmapped = new AtomicBoolean();
    private volatile @Nullable Throwable failure;
    private volatile boolean ended;

    World(Supplier<Allocator> allocators, Runnable unmap) {
        this.allocators = allocators;
        this.unmap = unmap;
    }

    /** Throws {@link IllegalStateException} if the heap was closed or its collector has failed. */
    public void checkOpen() {
        if (ended) {
            throw endedException();
        }
    }

    /** Whether a pause is waiting for the running mutators. */
    public boolean isStopping() {
        return stopping;
    }

    /** While it is on, mutators that write call {@link Plan#help} at their safepoints. */
    public void askWritersToHelp(boolean on) {
        writersMustHelp = on;
        if (on) {
            alertAll();
        }
    }

    boolean writersMustHelp() {
        return writersMustHelp;
    }

    boolean isEnded() {
        return ended;
    }

    IllegalStateException endedException() {
        Throwable cause = failure;
        return cause == null
                ? new IllegalStateException("the heap is closed")
                : new IllegalStateException("the collector has failed: " + cause, cause);
    }

    /** Takes a seat, waiting while the world is stopped. */
    Seat enter() {
        Seat seat = tryEnter();
        if (seat != null) {
            return seat;
        }
        waiting.incrementAndGet();
        try {
            while ((seat = tryEnter()) == null) {
                awaitResume();
            }
            return seat;
        } finally {
            waiting.decrementAndGet();
        }
    }

    void leave(Seat seat) {
        seat.vacate();
        wakeRequester();
        if (ended) {
            unmapIfUnused();
        }
    }

    /** Refuses to let a thread wait for a pause that it would itself hold up. */
    public void checkNotRunning() {
        for (Seat seat : seats) {
            if (seat.isHeldByCurrentThread()) {
                throw new IllegalStateException("park or close this thread's mutator before waiting for a collection");
            }
        }
    }

    /** Lets those whom the last pause held up run first, so that pauses in a row cannot starve them. */
    void awaitWakeUps() {
        long start = System.nanoTime();
        while (waiting.get() > 0 && System.nanoTime() - start < WAKE_UP_NANOS) {
            LockSupport.parkNanos(10_000);
        }
    }

    /** Stops the world for a pause, or gives up if a mutator takes too long. Returns once the pause has ended. */
    void stopFor(Pause pause, long timeoutNanos) {
        stopping = true;
        unclaimed.set(pause);
        alertAll();
        while (unclaimed.get() != null) {
            long waited = pause.elapsedNanos();
            boolean stopped = areVacantBut(null);
            if ((stopped || waited > timeoutNanos || ended) && unclaimed.compareAndSet(pause, null)) {
                finish(pause, stopped);
            } else if (waited < SPIN_NANOS / 2) {
                Thread.onSpinWait();
            } else {
                LockSupport.parkNanos(timeoutNanos - waited);
            }
        }
        while (!pause.isEnded()) {
            if (pause.elapsedNanos() < 4 * SPIN_NANOS) {
                Thread.onSpinWait();
            } else {
                LockSupport.park();
            }
        }
    }

    /**
     * Gives a brief pause to the last running mutator, which must park and then {@link #run} it. That one has a
     * processor, whereas the thread that asked might have to wait a whole time slice for one.
     */
    @Nullable
    Pause claimPause(Seat own) {
        Pause pause = unclaimed.get();
        return pause != null && pause.brief && areVacantBut(own) && unclaimed.compareAndSet(pause, null) ? pause : null;
    }

    /** Returns how long it took. */
    long run(Pause claimed) {
        finish(claimed, true);
        return claimed.nanos();
    }

    /** In a pause: visits each seat, and then drops those that a past burst of mutators left behind. */
    void visitAndTrimSeats(Consumer<Seat> visitor) {
        seatsLock.lock();
        try {
            Seat[] all = seats;
            Arrays.asList(all).forEach(visitor);
            int kept = all.length;
            // A dropped seat stays taken for ever, for whoever still has the old array.
            while (kept > SEATS_KEPT && all[kept - 1].tryTake()) {
                kept--;
                droppedAllocatedBytes += all[kept].allocator.allocatedBytes();
                droppedWrites += all[kept].writes;
            }
            seats = Arrays.copyOf(all, kept);
        } finally {
            seatsLock.unlock();
        }
    }

    /** What mutators have done since the heap was made. Running ones may be ahead of it. */
    record Activity(long allocatedBytes, long writes) {}

    Activity activity() {
        seatsLock.lock();
        try {
            long bytes = droppedAllocatedBytes;
            long writes = droppedWrites;
            for (Seat seat : seats) {
                bytes += seat.allocator.allocatedBytes();
                writes += seat.writes;
            }
            return new Activity(bytes, writes);
        } finally {
            seatsLock.unlock();
        }
    }

    /** Sends every running mutator through the slow path of its next safepoint. */
    public void alertAll() {
        for (Seat seat : seats) {
            seat.due = true;
        }
    }

    /** Runs a collector thread's task with the memory kept mapped, or not at all if the heap has ended. */
    void whileOpen(Runnable task) {
        collectorThreads.incrementAndGet();
        try {
            if (!ended) {
                task.run();
            }
        } finally {
            collectorThreads.decrementAndGet();
            if (ended) {
                unmapIfUnused();
            }
        }
    }

    /** Ends the heap's life, because of a failure or with none. */
    void end(@Nullable Throwable cause) {
        if (!ended) {
            failure = cause;
            ended = true;
        }
        alertAll();
        pauses.forceTermination();
        wakeRequester();
        unmapIfUnused();
    }

    /** If the work throws, the world stays stopped until the requester ends the heap. */
    private void finish(Pause pause, boolean stopped) {
        try {
            if (!stopped || pause.work()) {
                pause.stopClock();
                stopping = false;
                pauses.arrive();
            }
        } finally {
            pause.end();
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean areVacantBut(@Nullable Seat own) {
        for (Seat seat : seats) {
            if (seat != own && !seat.isVacant()) {
                return false;
            }
        }
        return true;
    }

    private void wakeRequester() {
        Pause pause = unclaimed.get();
        if (pause != null) {
            pause.wakeRequester();
        }
    }

    private @Nullable Seat tryEnter() {
        checkOpen();
        if (stopping) {
            return null;
        }
        Seat seat = takeVacantSeat();
        if (stopping || ended) {
            leave(seat);
            return null;
        }
        return seat;
    }

    private Seat takeVacantSeat() {
        Seat[] all = seats;
        // Threads start at different seats so as not to fight over one, but only among as many as can run at once.
        int spread = Integer.highestOneBit(Math.min(all.length, PROCESSORS));
        int preferred = (int) Thread.currentThread().threadId() & (spread - 1);
        if (spread > 0 && all[preferred].tryTake()) {
            return all[preferred];
        }
        for (Seat seat : all) {
            if (seat.tryTake()) {
                return seat;
            }
        }
        return addSeat();
    }

    private Seat addSeat() {
        Seat seat = new Seat(allocators.get());
        seat.tryTake();
        seatsLock.lock();
        try {
            Seat[] more = Arrays.copyOf(seats, seats.length + 1);
            more[more.length - 1] = seat;
            seats = more;
        } finally {
            seatsLock.unlock();
        }
        return seat;
    }

    private void awaitResume() {
        int pause = pauses.getPhase();
        long start = System.nanoTime();
        while (stopping && !Thread.currentThread().isVirtual() && System.nanoTime() - start < SPIN_NANOS) {
            Thread.onSpinWait();
        }
        if (stopping) {
            pauses.awaitAdvance(pause);
        }
    }

    /** A parked mutator can never run again, so only seats and collector threads keep the memory. */
    private void unmapIfUnused() {
        if (collectorThreads.get() == 0 && areVacantBut(null) && unmapped.compareAndSet(false, true)) {
            unmap.run();
        }
    }
}
