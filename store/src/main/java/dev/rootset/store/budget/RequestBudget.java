package dev.rootset.store.budget;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One request's part of the {@link MemoryBudget}, and whether its client still waits. Safe for many threads. */
public final class RequestBudget implements AutoCloseable {
    private static final ScopedValue<RequestBudget> BOUND = ScopedValue.newInstance();

    /** The Java heap is taken in steps of this size, the first of them free, so small requests share no counter. */
    private static final long STEP_BYTES = 16 << 10;

    private static final long LOOK_AGAIN_MILLIS = 20;

    /** About a tenth of a millisecond of the store's work, which is what a request may take on an event loop. */
    private static final int SHORT_STEPS = 2_048;

    private final MemoryBudget shared;
    private final BooleanSupplier cancelled;

    // These belong to the thread that runs the request.
    private boolean mayBlock = true;
    private long stepsWithoutBlocking;

    // Guarded by this.
    private long heapBytes;
    private long takenHeapBytes;
    private long heldBytes;
    private long nativeBytes;
    private boolean pastThePool;
    private boolean closed;
    private @Nullable List<Runnable> atClose;

    RequestBudget(MemoryBudget shared, BooleanSupplier cancelled) {
        this.shared = shared;
        this.cancelled = cancelled;
    }

    /** The budget that is bound to this thread, or else one with no limit. */
    public static RequestBudget current() {
        return BOUND.isBound() ? BOUND.get() : unlimited();
    }

    /** A budget with no limit, for work that no client asked for and that may not be refused. It need not be closed. */
    public static RequestBudget unlimited() {
        return MemoryBudget.UNLIMITED.open(() -> false);
    }

    /** Runs an action with this as the {@link #current} budget. */
    public <T extends @Nullable Object, X extends Throwable> T bind(ScopedValue.CallableOp<T, X> action) throws X {
        return ScopedValue.where(BOUND, this).call(action);
    }

    /** Whether a transport opened this, and so will close it once the client is answered. */
    public boolean isLimited() {
        return !shared.equals(MemoryBudget.UNLIMITED);
    }

    /** Sets whether the request may block from now on: true on a thread of its own, and false on an event loop. */
    public void setMayBlock(boolean mayBlock) {
        this.mayBlock = mayBlock;
        stepsWithoutBlocking = 0;
    }

    public boolean mayBlock() {
        return mayBlock;
    }

    /**
     * Must come before any wait for a client, a disk, a peer or a cycle, and while the request has changed nothing.
     *
     * @throws WouldBlockException on an event loop
     */
    public void beforeBlocking() {
        if (!mayBlock) {
            throw new WouldBlockException();
        }
    }

    /**
     * Counts steps of work. On an event loop, too many of them end the try, just as {@linkplain #beforeBlocking a wait}
     * does.
     */
    public void worked(long steps) {
        if (!mayBlock && (stepsWithoutBlocking += steps) > SHORT_STEPS) {
            beforeBlocking();
        }
    }

    /**
     * Counts what a transport keeps for the request merely because it is in flight, or with a negative number gives
     * some back. None of it is free of charge, since there may be tens of thousands of such requests.
     *
     * @throws StoreException {@link ErrorCode#UNAVAILABLE} if not even the reserve has room
     */
    public void hold(long bytes) {
        hold(bytes, bytes <= 0 ? Long.MAX_VALUE : shared.totalHeapBytes());
    }

    /**
     * Like {@link #hold} for a request that is about to wait for an event or for a slow client. It is refused unless
     * there is room outside the reserve, or a crowd of such requests, each of them small, would shut out all short ones.
     */
    public void holdForLongWait(long bytes) {
        hold(bytes, shared.sharedHeapBytes());
    }

    /**
     * Counts bytes that the request keeps on the Java heap.
     *
     * @throws StoreException {@link ErrorCode#UNAVAILABLE} if there is no room now, and {@link
     *     ErrorCode#LIMIT_EXCEEDED} if there never could be
     */
    public synchronized void chargeHeap(long bytes) {
        long wanted = heapBytes + bytes;
        if (wanted > shared.sharedHeapBytes()) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the request would take more than the " + shared.sharedHeapBytes()
                            + " bytes of the server's Java heap that one may have; send it in parts, or raise -Xmx");
        }
        boolean small = wanted <= MemoryBudget.SMALL_REQUEST_BYTES;
        if (!takeHeap(bytes, small ? shared.totalHeapBytes() : shared.sharedHeapBytes())) {
            throw overloaded();
        }
    }

    /** Like {@link #chargeHeap} for memory that the request can do without: it succeeds only if much is free. */
    public synchronized boolean tryChargeHeap(long bytes) {
        return takeHeap(bytes, shared.sharedHeapBytes() / 2);
    }

    public synchronized void refundHeap(long bytes) {
        heapBytes -= bytes;
        long spare = takenHeapBytes - stepsFor(heapBytes);
        if (spare > 0) {
            takenHeapBytes -= spare;
            shared.returnHeap(spare);
        }
    }

    /** Counts native memory. It never waits, so the caller must soon call {@link #awaitRoom}. */
    public synchronized void chargeNative(long bytes) {
        if (!closed) {
            nativeBytes += bytes;
            shared.addNative(bytes);
        }
    }

    public synchronized void refundNative(long bytes) {
        chargeNative(-bytes);
        if (pastThePool && nativeBytes <= MemoryBudget.SMALL_REQUEST_BYTES) {
            pastThePool = false;
            shared.pastThePool().release();
        }
    }

    /** The size of the pool of native memory. */
    public long poolBytes() {
        return shared.poolBytes();
    }

    /** Whether {@link #awaitRoom} would wait. */
    public synchronized boolean isOverdrawn() {
        return nativeBytes > MemoryBudget.SMALL_REQUEST_BYTES
                && !pastThePool
                && shared.nativeBytes() > shared.poolBytes();
    }

    /**
     * Waits until the pool has room for what the request holds, or it is this request's turn to go past the pool.
     *
     * @throws StoreException {@link ErrorCode#UNAVAILABLE} if that takes too long
     */
    public void awaitRoom() {
        long start = System.nanoTime();
        while (isOverdrawn()) {
            beforeBlocking();
            if (tryToPassThePool()) {
                return;
            }
            checkCancelled();
            if (System.nanoTime() - start > shared.patience().toNanos()) {
                throw overloaded();
            }
        }
    }

    /** Throws if the client has left, so that no more work is done for it. */
    public void checkCancelled() {
        if (cancelled.getAsBoolean()) {
            throw new StoreException(ErrorCode.REQUEST_TIMEOUT, "the client left before it was answered");
        }
    }

    /** Registers an action for {@link #close} to run, which frees something that the answer needs. */
    public synchronized void onClose(Runnable action) {
        if (atClose == null) {
            atClose = new ArrayList<>();
        }
        atClose.add(action);
    }

    /** Gives back all that is still charged. */
    @Override
    public synchronized void close() {
        if (atClose != null) {
            atClose.forEach(Runnable::run);
            atClose = null;
        }
        refundHeap(heapBytes);
        if (heldBytes > 0) {
            shared.returnHeap(heldBytes);
            heldBytes = 0;
        }
        if (nativeBytes > 0) {
            refundNative(nativeBytes);
        }
        closed = true;
    }

    private synchronized void hold(long bytes, long ceilingBytes) {
        if (!closed) {
            if (!shared.takeHeap(bytes, ceilingBytes)) {
                throw overloaded();
            }
            heldBytes += bytes;
        }
    }

    private boolean tryToPassThePool() {
        try {
            if (!shared.pastThePool().tryAcquire(LOOK_AGAIN_MILLIS, MILLISECONDS)) {
                return false;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw overloaded();
        }
        synchronized (this) {
            pastThePool = true;
            refundNative(0);
        }
        return true;
    }

    private boolean takeHeap(long bytes, long ceilingBytes) {
        long more = closed ? 0 : stepsFor(heapBytes + bytes) - takenHeapBytes;
        if (more > 0 && !shared.takeHeap(more, ceilingBytes)) {
            return false;
        }
        heapBytes += bytes;
        takenHeapBytes += more;
        return true;
    }

    private static long stepsFor(long bytes) {
        return Math.max(0, bytes - 1) / STEP_BYTES * STEP_BYTES;
    }

    private static StoreException overloaded() {
        return new StoreException(ErrorCode.UNAVAILABLE, "the server is overloaded: other requests fill its memory");
    }
}
