package dev.rootset.store.journal;

import dev.rootset.store.StoreException;
import java.io.IOException;

/**
 * The log that puts one heap's records in order and commits them: a write-ahead log on one node, or a Raft log in a
 * cluster.
 *
 * <p>A <em>term</em> is a stretch of time in which this journal takes appends. It begins with {@link StateMachine#lead}
 * and ends with {@link StateMachine#follow}: when the disk fails, or another node takes over. The entries of a term
 * commit in the order of their appends and as a prefix: once one fails, all later ones of that term fail too. Every
 * entry of a term has committed or failed, and every record before it is applied, when the next term begins.
 *
 * <p>Calls of {@link Entry#commit}, {@link StateMachine#replay} and {@link StateMachine#restore} never overlap, and
 * their positions ascend.
 */
public interface Journal extends AutoCloseable {
    /** Hands the machine what is stored: a checkpoint, if there is one, and then the records after it. */
    void start(StateMachine machine) throws IOException;

    /**
     * Appends an entry, and calls either its {@code commit} or its {@code fail} within a bounded time, perhaps before
     * returning. An entry of a term that has ended fails. Any thread may call this, also from within {@code lead}.
     */
    void append(long term, Entry entry);

    /**
     * Returns once the machine has applied every record that any client has seen committed, so that a read is
     * linearizable.
     *
     * @throws StoreException if that cannot be known
     */
    default void awaitCurrent() {}

    /**
     * Reads a record again, for the machine that is replaying a later one. The machine asks only for the parts of a
     * large record, and lets no checkpoint fall between those and their last record.
     */
    byte[] reread(long position) throws IOException;

    /** Whether it ever calls {@link Entry#writeTo}. If not, nobody need encode a record. */
    default boolean keepsRecords() {
        return true;
    }

    /** The newest format of records that every reader of this journal knows. It never falls. */
    default int format() {
        return 2;
    }

    /** Whether other nodes may append in later terms. The collector then frees no object before its death commits. */
    default boolean replicated() {
        return false;
    }

    /** Ends the term, after committing or failing each entry. */
    @Override
    void close();
}
