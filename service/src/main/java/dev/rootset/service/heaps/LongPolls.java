package dev.rootset.service.heaps;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.rootset.service.loop.Request;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.heap.ServedHeap;
import dev.rootset.store.request.Submission;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.stereotype.Component;

/**
 * Lets requests wait for finalizer events, and answers them with none once the server begins to shut down. A waiting
 * request is a callback. All that wait at one place in a feed share a single wait in the store, which in a cluster may
 * be on another node. When that ends, each of them looks for itself.
 */
@Component
public final class LongPolls implements ApplicationListener<ContextClosedEvent> {
    private static final long LONGEST_WAIT_SECONDS = 3_600;

    /**
     * The longest that one shared wait in the store lasts. In a cluster, the other node learns only when it ends that
     * nobody waits any more.
     */
    private static final Duration SLICE = Duration.ofSeconds(10);

    /** What the thread of a shared wait keeps on the Java heap. */
    private static final int WAIT_BYTES = 8 << 10;

    // Guarded by this.
    private final Map<Feed, SharedWait> waits = new HashMap<>();
    private boolean draining;

    /** The events of a heap that follow a cursor, or else those that no lease has claimed. */
    private record Feed(ServedHeap heap, @Nullable String after, boolean unclaimed) {
        boolean awaitAny(Duration wait) {
            return unclaimed
                    ? heap.awaitUnclaimed(wait)
                    : !heap.finalized(after, 1, wait).isEmpty();
        }
    }

    /** Sends the events that a poll has found, which may be none. */
    @FunctionalInterface
    public interface Answer {
        void send(List<StoredHeap.Finalized> events) throws IOException;
    }

    /** When a wait that begins now ends, by {@link System#nanoTime}. */
    public static long deadlineNanos(long waitSeconds) {
        if (waitSeconds < 0 || waitSeconds > LONGEST_WAIT_SECONDS) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "waitSeconds must be from 0 to " + LONGEST_WAIT_SECONDS + ", not " + waitSeconds);
        }
        return System.nanoTime() + Duration.ofSeconds(waitSeconds).toNanos();
    }

    /** As {@link StoredHeap#finalized}, as the last act of a request's step. */
    public void list(
            Request request, ServedHeap heap, @Nullable String after, int limit, long waitSeconds, Answer answer)
            throws IOException {
        look(request, new Feed(heap, after, false), limit, deadlineNanos(waitSeconds), answer);
    }

    /** Makes an {@link Operation.ClaimEvents} until it gets any or the time is up, as the last act of a step. */
    public void claim(
            Request request, ServedHeap heap, Submission claim, long waitSeconds, Request.ReceiptStep answer) {
        tryClaim(request, new Feed(heap, null, true), claim, deadlineNanos(waitSeconds), answer);
    }

    /** Answers all the polls at shutdown. This runs before the servers begin to wait for their requests. */
    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        List<SharedWait> all;
        synchronized (this) {
            draining = true;
            all = List.copyOf(waits.values());
        }
        all.forEach(SharedWait::wakeAll);
    }

    private void look(Request request, Feed feed, int limit, long deadlineNanos, Answer answer) throws IOException {
        List<StoredHeap.Finalized> events = feed.heap().finalized(feed.after(), limit, Duration.ZERO);
        if (!events.isEmpty()
                || !waits(request, feed, deadlineNanos, () -> look(request, feed, limit, deadlineNanos, answer))) {
            answer.send(events);
        }
    }

    private void tryClaim(
            Request request, Feed feed, Submission claim, long deadlineNanos, Request.ReceiptStep answer) {
        request.submit(feed.heap(), claim, receipt -> {
            if (!receipt.details().events().isEmpty()
                    || !waits(
                            request,
                            feed,
                            deadlineNanos,
                            () -> tryClaim(request, feed, claim, deadlineNanos, answer))) {
                answer.run(receipt);
            }
        });
    }

    /** Schedules a step for when there may be events or the time is up. Returns false if it is too late to wait. */
    private boolean waits(Request request, Feed feed, long deadlineNanos, Request.Step again) {
        long leftNanos = deadlineNanos - System.nanoTime();
        if (leftNanos <= 0) {
            return false;
        }
        request.expectLongWait();
        CompletableFuture<Boolean> change = join(feed);
        if (change != null) {
            request.waitFor(change.completeOnTimeout(false, leftNanos, NANOSECONDS), again);
        }
        return change != null;
    }

    /** Returns what completes when there may be events, or null if it is too late to wait. */
    private synchronized @Nullable CompletableFuture<Boolean> join(Feed feed) {
        return draining ? null : waits.computeIfAbsent(feed, SharedWait::new).join();
    }

    @SuppressWarnings("UndefinedEquals") // The set of waiters goes by identity.
    private final class SharedWait {
        private final Feed feed;
        private final RequestBudget budget = MemoryBudget.ofThisProcess().open(() -> false);
        private final Set<CompletableFuture<Boolean>> waiters = Collections.newSetFromMap(new IdentityHashMap<>(2));
        private final Thread thread = Thread.ofVirtual().name("rootset-poll").unstarted(this::await);

        SharedWait(Feed feed) {
            this.feed = feed;
            budget.holdForLongWait(WAIT_BYTES);
        }

        CompletableFuture<Boolean> join() {
            CompletableFuture<Boolean> waiter = new CompletableFuture<>();
            waiters.add(waiter);
            if (waiters.size() == 1) {
                thread.start();
            }
            var _ = waiter.whenComplete((_, _) -> leave(waiter));
            return waiter;
        }

        void wakeAll() {
            List<CompletableFuture<Boolean>> all;
            synchronized (LongPolls.this) {
                waits.remove(feed, this);
                all = List.copyOf(waiters);
            }
            all.forEach(waiter -> waiter.complete(true));
        }

        private void leave(CompletableFuture<Boolean> waiter) {
            synchronized (LongPolls.this) {
                waiters.remove(waiter);
                if (waiters.isEmpty()) {
                    waits.remove(feed, this);
                    thread.interrupt();
                }
            }
        }

        private void await() {
            try (budget) {
                boolean empty = true;
                while (empty && !Thread.currentThread().isInterrupted()) {
                    empty = !feed.awaitAny(SLICE);
                }
            } catch (StoreException _) {
                // Each request meets the same refusal when it looks for itself, unless the cause has passed by then.
            } finally {
                wakeAll();
            }
        }
    }
}
