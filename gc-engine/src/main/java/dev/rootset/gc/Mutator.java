package dev.rootset.gc;

/**
 * One caller's access to a heap. One thread uses it at a time, but it may pass between threads while parked.
 *
 * <p>An address is safe in a Java local only until the next safepoint: {@link #allocate}, {@link #reserve},
 * {@link #poll} or {@link #park}. To keep one longer, put it in a {@link Frame} and read it back afterwards, since the
 * object may have moved. Two addresses of one object read between two safepoints are equal.
 */
public interface Mutator extends AutoCloseable {
    /**
     * Allocates a zeroed object, aligned to 8 bytes. A safepoint.
     *
     * @throws HeapFullException as {@link #room} says
     */
    long allocate(Layout layout, long bytes);

    /**
     * Allocates a zeroed object without a safepoint: it never waits, never collects and may pass the limit. Any
     * collector work that this allocation owes is done at the next safepoint. It is for short stretches that hold many
     * addresses in locals.
     */
    long allocateNow(Layout layout, long bytes);

    /**
     * Makes sure that the heap is now {@code bytes} or more below its limit, collecting if need be. A safepoint.
     *
     * @throws HeapFullException as {@link #room} says
     */
    void reserve(long bytes);

    /**
     * A safepoint, and a single load when nothing is due. Long loops must call it often.
     *
     * @throws HeapFullException as {@link #room} says, if {@link #allocateNow} went past the limit
     */
    void poll();

    /** Sets what later safepoints do at the limit. */
    void room(Room room);

    /** Whether the collector may move objects, and so holds only typed and pointer-free ones. */
    default boolean movesObjects() {
        return true;
    }

    /** Reads word {@code index} of an object. */
    long load(long object, long index);

    /** Reads a word, and sees all that was written before the {@link #storeRelease} that wrote it. */
    long loadAcquire(long object, long index);

    /** Writes word {@code index} of an object, through the collector's write barrier. */
    void store(long object, long index, long value);

    /** Writes a word so that it publishes all earlier writes to a {@link #loadAcquire}. */
    void storeRelease(long object, long index, long value);

    /** Copies words between two different objects, through the barriers. */
    void copyWords(long from, long fromIndex, long to, long toIndex, int words);

    /** Copies bytes out of a pointer-free object. */
    void readBytes(long object, long offset, byte[] to, int toOffset, int length);

    /** Copies bytes into a pointer-free object. */
    void writeBytes(long object, long offset, byte[] from, int fromOffset, int length);

    /** Opens an empty frame. Frames close in any order, and with their mutator. */
    Frame frame();

    /** Lets cycles go ahead without this mutator, until {@link #unpark}. Call it before waiting for anything. */
    void park();

    /** Ends {@link #park}, waiting while the world is stopped. Never throws {@link HeapFullException}. */
    void unpark();

    /** Closes the frames and returns the mutator to the pool, whether it is parked or not. */
    @Override
    void close();
}
