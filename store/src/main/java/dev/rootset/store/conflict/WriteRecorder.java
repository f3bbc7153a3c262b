package dev.rootset.store.conflict;

import dev.rootset.gc.KeyRanges;

/** Hears what a record changes, while it is applied. */
public interface WriteRecorder {
    /** For a record that changes nothing that a transaction reads. */
    WriteRecorder NONE = _ -> {};

    void write(long key);

    /** A root is put or deleted, or gets another lease. Whoever reads a range of roots has no key to find that by. */
    default void changeRoot(byte[] name) {}

    default void bury(KeyRanges serials) {}
}
