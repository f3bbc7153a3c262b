package dev.rootset.store.budget;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/**
 * The memory that all requests together may hold, beside the stored heaps: bodies in flight, the working memory of
 * transactions, and answers that wait for a client.
 *
 * <p>The Java heap's share is strict: a request that finds no room is refused. The last part of it, the
 * <em>reserve</em>, is kept for small requests.
 *
 * <p>Whatever is large lives in native memory, which has a pool of about the same size. One request at a time may go
 * past the pool, so that a walk of a large heap works under a small Java heap. Other large requests wait for it.
 */
public final class MemoryBudget {
    static final MemoryBudget UNLIMITED = new MemoryBudget(Long.MAX_VALUE / 4, Long.MAX_VALUE / 4, Duration.ZERO);

    /** A request that holds no more than this may use the reserve, and never waits for native memory. */
    public static final long SMALL_REQUEST_BYTES = 256 << 10;

    private static final Duration DEFAULT_PATIENCE = Duration.ofSeconds(30);

    private static final MemoryBudget OF_THIS_PROCESS =
            forJavaHeap(Runtime.getRuntime().maxMemory());

    private final long sharedHeapBytes;
    private final long totalHeapBytes;
    private final long poolBytes;
    private final Duration patience;
    private final AtomicLong heapHeld = new AtomicLong();
    private final AtomicLong nativeHeld = new AtomicLong();
    private final Semaphore pastThePool = new Semaphore(1, true);

    /**
     * Makes a budget.
     *
     * @param sharedHeapBytes what requests of any size may hold on the Java heap; small ones have half as much again
     * @param poolBytes what they may hold in native memory before they take turns
     * @param patience how long a request waits for that turn before it is refused
     */
    public MemoryBudget(long sharedHeapBytes, long poolBytes, Duration patience) {
        this.sharedHeapBytes = sharedHeapBytes;
        this.totalHeapBytes = sharedHeapBytes + sharedHeapBytes / 2;
        this.poolBytes = poolBytes;
        this.patience = patience;
    }

    /** The budget for a JVM whose heap may grow to this size. */
    public static MemoryBudget forJavaHeap(long maxBytes) {
        return new MemoryBudget(maxBytes / 5, maxBytes / 4, DEFAULT_PATIENCE);
    }

    /** The budget that every transport of a server shares. */
    public static MemoryBudget ofThisProcess() {
        return OF_THIS_PROCESS;
    }

    /** Opens the budget of one request, which the caller closes. {@code cancelled} says that the client has left. */
    public RequestBudget open(BooleanSupplier cancelled) {
        return new RequestBudget(this, cancelled);
    }

    /** What requests hold on the Java heap now, beyond the few kilobytes that each has free of charge. */
    public long heapBytes() {
        return heapHeld.get();
    }

    /** What requests hold in native memory now. */
    public long nativeBytes() {
        return nativeHeld.get();
    }

    long sharedHeapBytes() {
        return sharedHeapBytes;
    }

    long totalHeapBytes() {
        return totalHeapBytes;
    }

    long poolBytes() {
        return poolBytes;
    }

    Duration patience() {
        return patience;
    }

    Semaphore pastThePool() {
        return pastThePool;
    }

    /** Takes bytes of the Java heap, unless all requests together would then hold more than {@code ceilingBytes}. */
    boolean takeHeap(long bytes, long ceilingBytes) {
        return heapHeld.getAndUpdate(held -> held + bytes <= ceilingBytes ? held + bytes : held) + bytes
                <= ceilingBytes;
    }

    void returnHeap(long bytes) {
        heapHeld.addAndGet(-bytes);
    }

    void addNative(long bytes) {
        nativeHeld.addAndGet(bytes);
    }
}
