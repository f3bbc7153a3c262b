package dev.rootset.service.http.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * What one client makes the server hold and wait for: input that nothing has taken yet, and output that the client has
 * not read. The bytes are charged to the budget. For the first second they may use its reserve, and then the client
 * counts as slow. A client that makes no progress at all times out. It runs on the event loop.
 */
final class Backlog implements AutoCloseable {
    private static final long SLOW_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long NEVER = Long.MAX_VALUE / 4;

    /** What the backlog does to its client. */
    interface Client {
        /** Called when the client has kept the server waiting for a second. This may refuse it. */
        void onSlow();

        void giveUp(StoreException refusal);
    }

    private final Client client;
    private final ScheduledExecutorService loop;
    private final long timeoutNanos;
    private final RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false);

    private long chargedBytes;
    private @Nullable StoreException overdraft;

    private boolean awaited;
    private boolean slow;
    private long sinceNanos;
    private long progressNanos;

    private @Nullable Future<?> timer;
    private long timerNanos;

    /** A timeout that is not positive never passes. */
    Backlog(Client client, ScheduledExecutorService loop, Duration timeout) {
        this.client = client;
        this.loop = loop;
        this.timeoutNanos = timeout.isPositive() ? Math.min(NANOSECONDS.convert(timeout), NEVER) : NEVER;
    }

    /**
     * Takes in the state after an event.
     *
     * @param nowAwaited whether the server waits for the client to send or to take something
     */
    void update(long bytes, boolean nowAwaited, boolean progressed) {
        boolean wasEmpty = isEmpty();
        boolean wasAwaited = awaited;
        awaited = nowAwaited;
        charge(bytes);
        if (isEmpty()) {
            slow = false;
            return;
        }
        long now = System.nanoTime();
        sinceNanos = wasEmpty ? now : sinceNanos;
        progressNanos = progressed || !wasAwaited ? now : progressNanos;
        arm(now);
    }

    @Override
    public void close() {
        awaited = false;
        charge(0);
        if (timer != null) {
            timer.cancel(false);
        }
    }

    private boolean isEmpty() {
        return !awaited && chargedBytes == 0 && overdraft == null;
    }

    private void charge(long bytes) {
        overdraft = null;
        try {
            if (slow && bytes > chargedBytes) {
                budget.holdForLongWait(bytes - chargedBytes);
            } else if (bytes != chargedBytes) {
                budget.hold(bytes - chargedBytes);
            }
            chargedBytes = bytes;
        } catch (StoreException refusal) {
            // The refusal is not final yet: HTTP/2 flushes only after all its streams have had their turn.
            overdraft = refusal;
        }
    }

    /** Sets the timer. One that is due too early is left to fire, since most waits end long before it does. */
    private void arm(long now) {
        long delay = Math.min(
                awaited ? progressNanos + timeoutNanos - now : NEVER, slow ? NEVER : sinceNanos + SLOW_NANOS - now);
        delay = overdraft != null ? 0 : delay;
        if (timer == null || now + delay - timerNanos < 0) {
            if (timer != null) {
                timer.cancel(false);
            }
            timerNanos = now + delay;
            timer = loop.schedule(this::check, delay, NANOSECONDS);
        }
    }

    private void check() {
        timer = null;
        long now = System.nanoTime();
        try {
            if (overdraft != null) {
                throw overdraft;
            } else if (awaited && now - progressNanos >= timeoutNanos) {
                throw new StoreException(ErrorCode.REQUEST_TIMEOUT, "the body stopped arriving");
            } else if (!isEmpty() && !slow && now - sinceNanos >= SLOW_NANOS) {
                slow = true;
                if (chargedBytes > 0) {
                    budget.holdForLongWait(0);
                }
                client.onSlow();
            }
        } catch (StoreException refusal) {
            progressNanos = now;
            client.giveUp(refusal);
        }
        if (!isEmpty()) {
            arm(now);
        }
    }
}
