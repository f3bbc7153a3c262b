package dev.rootset.service.heaps;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.budget.RequestBudget;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationListener;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.stereotype.Component;

/** Waits for finalizer events, but answers with none once the server begins to shut down. */
@Component
public final class LongPolls implements ApplicationListener<ContextClosedEvent> {
    private static final long LONGEST_WAIT_SECONDS = 3_600;
    private static final long SLICE_NANOS = Duration.ofMillis(250).toNanos();

    private volatile boolean draining;

    /** As {@link StoredHeap#finalized}. It is refused soon after its client has left. */
    public List<StoredHeap.Finalized> finalized(StoredHeap heap, @Nullable String after, int limit, long waitSeconds) {
        if (waitSeconds < 0 || waitSeconds > LONGEST_WAIT_SECONDS) {
            throw new StoreException(
                    ErrorCode.BAD_PARAMETER,
                    "waitSeconds must be from 0 to " + LONGEST_WAIT_SECONDS + ", not " + waitSeconds);
        }
        long deadline = System.nanoTime() + Duration.ofSeconds(waitSeconds).toNanos();
        while (true) {
            long leftNanos = deadline - System.nanoTime();
            List<StoredHeap.Finalized> events =
                    heap.finalized(after, limit, Duration.ofNanos(Math.clamp(leftNanos, 0, SLICE_NANOS)));
            if (!events.isEmpty()
                    || leftNanos <= SLICE_NANOS
                    || draining
                    || Thread.currentThread().isInterrupted()) {
                return events;
            }
            RequestBudget.current().checkCancelled();
        }
    }

    /** Comes before the servers begin to wait for their requests. */
    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        draining = true;
    }
}
