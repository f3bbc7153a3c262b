package dev.rootset.store.write;

/** A write whose body has had its first reading, ready to be prepared in a transaction, and again in a later one. */
@FunctionalInterface
public interface Command {
    /** Makes the write's changes in the context's transaction, or refuses. A safepoint. */
    void prepare(WriteContext context);

    /** Whether it changes nothing, and so is prepared in a read transaction and logged nowhere. */
    default boolean onlyReads() {
        return false;
    }
}
