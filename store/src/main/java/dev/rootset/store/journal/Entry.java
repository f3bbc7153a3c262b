package dev.rootset.store.journal;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.OutputStream;

/** A record on its way into a journal. The journal calls its methods one at a time, from any thread. */
public interface Entry {
    /**
     * Writes the record, which is not empty and may be larger than the Java heap. Called at most once, before
     * {@link #commit} or {@link #fail}; entries may be written before earlier ones commit.
     */
    void writeTo(OutputStream out) throws IOException;

    /** The record is committed at this position: makes it visible and answers the client. */
    void commit(long position);

    /**
     * The record is not committed, or nobody knows yet. If it does turn out committed, it arrives through
     * {@link StateMachine#replay}.
     *
     * @param reason {@link ErrorCode#UNAVAILABLE} or {@link ErrorCode#OUTCOME_UNKNOWN}
     */
    void fail(StoreException reason);
}
