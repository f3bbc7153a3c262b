package dev.rootset.store.commit;

import dev.rootset.store.conflict.WriteSet;

/** Is told of each record as it becomes visible, in the order of the log, on a leader and on a follower. */
@FunctionalInterface
public interface CommitListener {
    /** Called on the journal's thread, so it must neither wait nor touch the heap. */
    void committed(long revision, WriteSet written);
}
