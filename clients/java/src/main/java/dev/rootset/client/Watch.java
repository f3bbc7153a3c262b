package dev.rootset.client;

/**
 * A value that stays current. Its iterator blocks until the next change, and skips to the latest if the caller is slow.
 * The value changes only while the iterator advances, so it needs no lock. The watch connects again by itself, and ends
 * when it is closed.
 *
 * @param <V> what is watched
 */
public interface Watch<V> extends Iterable<V>, AutoCloseable {
    /** The revision of the last value, or -1 before the first. */
    long revision();

    /** Ends the watch. Any thread may call it. */
    @Override
    void close();
}
