package dev.rootset.client;

/** A lease that renews itself, at a third of its time to live, until it is closed. */
public interface Lease extends AutoCloseable {
    /** The server's name for it. */
    String id();

    /** Whether the lease has ended before its time, or could not be renewed for all of its time to live. */
    boolean lost();

    /**
     * Ends the lease, and with it the roots that were put under it.
     *
     * @throws RootsetException with {@link ErrorCode#NO_SUCH_LEASE} if it had ended already, so that a block which relied
     *     on it does not seem to have succeeded
     */
    @Override
    void close();
}
