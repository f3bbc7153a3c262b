package dev.rootset.gc.runtime;

import dev.rootset.gc.Heap;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The safepoint protocol: the handshakes and pauses by which the cycle thread reaches the mutators.
 *
 * <p>A <em>handshake</em> waits until each running mutator has passed a safepoint or parked. It stops nobody, so a
 * mutator that has no processor, or that sleeps without parking, holds up only the cycle. A {@link Pause} is a handshake
 * after which the mutators stay parked. The last one to answer begins the stop, and a mutator that would otherwise wait
 * does short work itself: both have a processor, whereas the cycle thread might wait a whole time slice for one.
 *
 * <p>A mutator takes a context and then reads the request; a requester publishes the request and then reads the
 * contexts. All four accesses are volatile, so at least one side sees the other.
 */
final class Safepoints {
    private static final boolean MAY_SPIN = AllocationContexts.PROCESSORS > 1;

    // The requester may have taken the processor of the mutator that it waits for, so it spins only briefly.
    private static final long REQUESTER_SPIN_NANOS = MAY_SPIN ? 15_000 : 0;

    // A short pause is over sooner than a thread can be put to sleep and woken.
    private static final long MUTATOR_SPIN_NANOS = MAY_SPIN ? 300_000 : 0;

    // A mutator whose stack overflowed may have left without waking the requester.
    private static final long LOOK_AGAIN_NANOS = 10_000_000;
    private static final long WAKE_UP_NANOS = 5_000_000;
    private static final long FIRST_WARNING_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final AllocationContexts contexts;
    private final BooleanSupplier ended;
    private final Stalls stalls;
    private final AtomicInteger sleepers = new AtomicInteger();

    // Written by the cycle thread alone.
    private volatile long handshake;
    private volatile @Nullable Thread requester;
    private volatile @Nullable Pause pause;

    Safepoints(AllocationContexts contexts, Stalls stalls, BooleanSupplier ended) {
        this.contexts = contexts;
        this.stalls = stalls;
        this.ended = ended;
    }

    boolean isInHandshake() {
        return requester != null;
    }

    boolean isStopping() {
        Pause current = pause;
        return current != null && current.isStopping();
    }

    /** On the cycle thread: returns once every mutator has seen what was written before the call, or the heap has ended. */
    void handshake() {
        long number = handshake + 1;
        awaitAnswers(number, () -> contexts.haveAnswered(number));
    }

    /** On the cycle thread: tries once to stop the world for some work. Returns the pause when it has finished. */
    Pause pause(Pause.Kind kind, long limitNanos, long staleAfterNanos, Consumer<Pause> work) {
        awaitWakeUps();
        Pause attempt = new Pause(kind, handshake + 1, limitNanos, staleAfterNanos, work);
        pause = attempt;
        awaitAnswers(attempt.handshake, () -> !attempt.isAnnounced() || beginIfAnswered(attempt));
        while (!attempt.isFinished()) {
            advance(attempt);
        }
        // After a failure the world stays stopped, until the heap's end wakes the mutators.
        attempt.rethrowFailure();
        pause = null;
        return attempt;
    }

    /** On the cycle thread: whether a moment comes soon in which every mutator is parked. */
    boolean seesNoneRunning() {
        long start = System.nanoTime();
        while (contexts.countHeld() > 0) {
            if (System.nanoTime() - start >= 2 * REQUESTER_SPIN_NANOS) {
                return false;
            }
            Thread.onSpinWait();
        }
        return true;
    }

    /** Whether a running mutator has to park at this safepoint, if only for a moment. */
    boolean needsParking(AllocationContext context) {
        return context.answered != handshake || isStopping();
    }

    /**
     * Answers the latest handshake, for a mutator at a safepoint or one that has just taken its context. The mutator
     * must read the plan's access after this.
     */
    void answer(AllocationContext context) {
        long number = handshake;
        if (context.answered != number) {
            context.answered = number;
            Pause current = pause;
            if (current == null || !beginIfAnswered(current)) {
                left();
            }
        }
    }

    /** For a mutator that has given up its context: wakes the requester if that was the last thing that it waited for. */
    void left() {
        Thread waiting = requester;
        if (waiting != null && contexts.haveAnswered(handshake)) {
            LockSupport.unpark(waiting);
        }
        Pause current = pause;
        if (current != null && current.isUnclaimed() && contexts.countHeld() == 0) {
            current.wakeRequester();
        }
    }

    /** For a mutator that holds no context: waits while the world is stopped. */
    void awaitResume() {
        Pause current = pause;
        if (current == null || !current.isStopping() || current.tryToEnd()) {
            return;
        }
        current.noteAwaited();
        boolean brief = current.kind != Pause.Kind.LONG;
        do {
            int running = contexts.countHeld();
            if (brief && running == 0 && current.isUnclaimed()) {
                stalls.countCpu(current.worker);
            } else if (brief
                    && running < 2 * AllocationContexts.PROCESSORS
                    && current.elapsedNanos() < MUTATOR_SPIN_NANOS) {
                Thread.onSpinWait();
            } else {
                sleep(current);
            }
        } while (!current.tryToEnd() && !ended.getAsBoolean());
    }

    /** Wakes everybody, once the heap has ended. */
    void cancel() {
        Pause current = pause;
        if (current != null) {
            current.cancel();
        }
        LockSupport.unpark(requester);
    }

    private void awaitAnswers(long number, BooleanSupplier answered) {
        requester = Thread.currentThread();
        handshake = number;
        contexts.alertAll();
        long start = System.nanoTime();
        long warnAfterNanos = FIRST_WARNING_NANOS;
        while (!answered.getAsBoolean() && !ended.getAsBoolean()) {
            long waitedNanos = System.nanoTime() - start;
            if (waitedNanos < REQUESTER_SPIN_NANOS) {
                Thread.onSpinWait();
            } else if (waitedNanos < warnAfterNanos) {
                LockSupport.parkNanos(LOOK_AGAIN_NANOS);
            } else {
                contexts.silentSince(number).forEach(thread -> warnOf(thread, waitedNanos));
                warnAfterNanos = 4 * waitedNanos;
            }
        }
        requester = null;
    }

    private boolean beginIfAnswered(Pause announced) {
        if (!announced.isAnnounced() || !contexts.haveAnswered(announced.handshake) || !announced.begin()) {
            return false;
        }
        contexts.alertAll();
        if (announced.kind == Pause.Kind.LONG) {
            announced.wakeRequester();
        }
        return true;
    }

    /** The requester's part, once the handshake is over. */
    private void advance(Pause attempt) {
        if (ended.getAsBoolean()) {
            attempt.cancel();
        }
        if (!attempt.isUnclaimed()) {
            // Another thread has the work, or is just beginning the stop.
            awaitBriefly(attempt);
        } else if (contexts.countHeld() == 0) {
            attempt.tryToWork();
        } else if (attempt.elapsedNanos() < REQUESTER_SPIN_NANOS) {
            Thread.onSpinWait();
        } else {
            awaitBriefly(attempt);
        }
    }

    private static void awaitBriefly(Pause attempt) {
        boolean over = attempt.tryToEnd();
        if (!attempt.isFinished()) {
            long remainingNanos = over ? LOOK_AGAIN_NANOS : attempt.remainingNanos();
            LockSupport.parkNanos(remainingNanos > 0 ? remainingNanos : MUTATOR_SPIN_NANOS + 1);
        }
    }

    private void sleep(Pause current) {
        sleepers.incrementAndGet();
        try {
            current.awaitRelease();
        } finally {
            sleepers.decrementAndGet();
        }
    }

    /** Lets those whom the last pause put to sleep run first, so that pauses in a row cannot starve them. */
    private void awaitWakeUps() {
        long start = System.nanoTime();
        while (sleepers.get() > 0 && System.nanoTime() - start < WAKE_UP_NANOS) {
            LockSupport.parkNanos(10_000);
        }
    }

    private static void warnOf(Thread thread, long waitedNanos) {
        String stack = Arrays.stream(thread.getStackTrace())
                .map(frame -> "\n\tat " + frame)
                .collect(Collectors.joining());
        String name = thread.getName().replaceAll("\\p{Cc}", "?");
        System.getLogger(Heap.class.getName())
                .log(
                        System.Logger.Level.WARNING,
                        "a cycle has waited " + TimeUnit.NANOSECONDS.toMillis(waitedNanos) + " ms for thread #"
                                + thread.threadId() + " \"" + name + "\", whose mutator has neither parked nor reached"
                                + " a safepoint; nothing is reclaimed until it does" + stack);
    }
}
