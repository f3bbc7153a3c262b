package dev.rootset.service.body;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds the bytes of all request bodies in the Java heap at once.
 *
 * <p>A body is charged as it arrives, not by the length it declares, so a slow sender holds only what it has sent. One
 * that finds no room gives back all it holds in the same step, so of several that compete the last always finishes.
 * The top of the budget is kept for small bodies.
 */
public final class BodyBudget {
    /** The store may need twice a body's size again while it reads it, and the server needs the rest. */
    private static final double SHARE_OF_JAVA_HEAP = 0.27;

    private static final long SMALL_BODY_BYTES = 64 << 10;

    private final long limitBytes;
    private final long sharedBytes;
    private final long totalBytes;
    private final AtomicLong heldBytes = new AtomicLong();

    /**
     * Makes a budget.
     *
     * @param limitBytes the largest body allowed
     * @param javaHeapBytes the most that the Java heap can hold
     */
    public BodyBudget(long limitBytes, long javaHeapBytes) {
        this.limitBytes = limitBytes;
        sharedBytes = (long) (javaHeapBytes * SHARE_OF_JAVA_HEAP);
        totalBytes = sharedBytes + sharedBytes / 16;
    }

    /**
     * Begins a body, which the caller must close.
     *
     * @param declaredBytes its length if known, else -1
     * @throws StoreException if that length is past the limit, or there is no room for it now
     */
    public BodyBuffer open(long declaredBytes) {
        checkSize(declaredBytes);
        if (declaredBytes > SMALL_BODY_BYTES && heldBytes.get() + declaredBytes > sharedBytes) {
            throw overloaded();
        }
        return new BodyBuffer(this, declaredBytes);
    }

    void checkSize(long bodyBytes) {
        if (bodyBytes > limitBytes) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the body is longer than " + limitBytes + " bytes (rootset.limits.body-bytes)");
        }
        if (bodyBytes > sharedBytes) {
            throw new StoreException(
                    ErrorCode.LIMIT_EXCEEDED,
                    "the body is longer than " + sharedBytes + " bytes, the most that the server's Java heap allows");
        }
    }

    /** Adds to what a body holds; or, if there is no room, takes back what it holds and returns false. */
    boolean grow(long ownBytes, long moreBytes) {
        long ceiling = ownBytes + moreBytes <= SMALL_BODY_BYTES ? totalBytes : sharedBytes;
        long before = heldBytes.getAndUpdate(held -> held + moreBytes <= ceiling ? held + moreBytes : held - ownBytes);
        return before + moreBytes <= ceiling;
    }

    void release(long ownBytes) {
        heldBytes.addAndGet(-ownBytes);
    }

    static StoreException overloaded() {
        return new StoreException(
                ErrorCode.UNAVAILABLE, "the server is overloaded: other request bodies fill its memory");
    }
}
