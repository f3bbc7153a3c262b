package dev.rootset.store.journal;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** A heap, as its journal sees it. It begins empty and following. The journal checksums all bytes that it stores. */
public interface StateMachine {
    /**
     * Loads a checkpoint into a machine that has applied nothing.
     *
     * @param position the log position of the last record that the checkpoint includes
     * @param maxBytes how much memory the loaded data may take
     * @throws IOException if the bytes are not a checkpoint; the heap must then be closed
     * @throws StoreException {@link ErrorCode#HEAP_FULL} past {@code maxBytes}; the heap must then be closed
     */
    void restore(long position, InputStream checkpoint, long maxBytes) throws IOException;

    /**
     * Applies a committed record. The stream must end where the record does; nothing shows unless it is read whole.
     *
     * @throws IOException if the bytes are not a record
     */
    void replay(long position, InputStream record) throws IOException;

    /** A term begins; terms are positive and ascend. The machine appends at once, but waits for nothing. */
    void lead(long term);

    /** The term has ended, and writes get this refusal until the next. Reads go on. Waits for nothing. */
    void follow(StoreException refusal);

    /**
     * Fixes the state for a checkpoint while requests go on. It waits for commits and for any other open checkpoint,
     * so call it from a thread that does not commit. No stored object dies until it is closed. Replaying the records
     * after its position needs no record before it.
     *
     * @throws StoreException {@link ErrorCode#UNAVAILABLE} while deaths or a large record wait for a failing journal
     */
    Checkpoint checkpoint();

    /** Like {@link #checkpoint}, for a state that no log will continue. A failing journal does not prevent it. */
    default Checkpoint backup() {
        return checkpoint();
    }

    /** One state of a heap, independent of the collector. */
    interface Checkpoint extends AutoCloseable {
        /** The log position of the last record in this checkpoint, or 0 if it has none. */
        long position();

        /** The format in which it is written. */
        int format();

        void writeTo(OutputStream out) throws IOException;

        @Override
        void close();
    }
}
