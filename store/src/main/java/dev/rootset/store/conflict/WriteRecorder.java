package dev.rootset.store.conflict;

import dev.rootset.gc.KeyRanges;

/** Receives the write set of a record, key by key, while the record is applied. */
public interface WriteRecorder {
    /** A recorder that ignores all keys, for a record that changes nothing that a transaction reads. */
    WriteRecorder NONE = _ -> {};

    void write(long key);

    /**
     * Called when a root is put or deleted, or gets another lease. A range read of roots is validated by name, since no
     * key stands for the range.
     */
    default void changeRoot(byte[] name) {}

    default void bury(KeyRanges serials) {}
}
