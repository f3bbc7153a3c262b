package dev.rootset.store;

import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** An answer at one revision, ready to send. It blocks no writer, but keeps memory until closed. One thread at a time. */
public interface Reading extends AutoCloseable {
    /** The answer's length, ETag and other metadata, which are known before its first byte is sent. */
    Head head();

    /**
     * Sends the answer.
     *
     * @throws StoreException {@link ErrorCode#UNAVAILABLE} if the read was broken off for keeping too much memory; the
     *     transport must then end the response so that it does not look complete
     */
    void writeTo(OutputStream out) throws IOException;

    /** Sends {@code length} bytes from {@code offset}. Only a blob has ranges. */
    default void writeTo(OutputStream out, long offset, long length) throws IOException {
        throw new UnsupportedOperationException("only a blob is read in ranges");
    }

    @Override
    void close();

    /**
     * The metadata of an answer.
     *
     * @param revision the revision that it shows
     * @param sizeBytes its exact length
     * @param etag with its quotes
     * @param lossy whether writing it back would lose sharing, weak references or blobs
     * @param partial whether it has stubs
     * @param total for a page, how many entries the whole object has
     */
    record Head(
            long revision,
            long sizeBytes,
            String etag,
            boolean lossy,
            boolean partial,
            @Nullable Long total) {}
}
