package dev.rootset.store.commit;

import dev.rootset.store.conflict.Claims;
import dev.rootset.store.conflict.ReadWriteSet;
import dev.rootset.store.conflict.Validator;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.value.HeapAccess;
import java.util.concurrent.CompletableFuture;

/** One attempt to commit an effect, with the term that it is made in and the read set that it depends on. */
record Attempt(HeapAccess access, CommitQueue queue, ReadWriteSet sets, Validator validator, Claims.Claim claim) {
    /**
     * Throws {@link ConflictException} if a commit has changed anything in the read set. It runs outside the commit
     * lock, and is a safepoint.
     */
    void validate() {
        if (!validator.checkAll(access::safepoint)) {
            throw new ConflictException(null);
        }
    }

    /** Throws {@link ConflictException} if another write has claimed anything in this write set. */
    void checkClaims(WriteSet written) {
        CompletableFuture<Void> obstacle = claim.obstacleTo(written);
        if (obstacle != null) {
            throw new ConflictException(obstacle);
        }
    }
}
