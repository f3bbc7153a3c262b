package dev.rootset.store.commit;

import dev.rootset.store.conflict.Claims;
import dev.rootset.store.conflict.ReadWriteSet;
import dev.rootset.store.conflict.Validator;
import dev.rootset.store.conflict.WriteSet;
import dev.rootset.store.value.HeapAccess;
import java.util.concurrent.CompletableFuture;

/** One try at committing an effect: who makes it, in which term, and what it depends on. */
record Attempt(HeapAccess access, CommitQueue queue, ReadWriteSet sets, Validator validator, Claims.Claim claim) {
    /** Refuses if a commit has changed what the effect was worked out from. Outside the commit lock; a safepoint. */
    void validate() {
        if (!validator.checkAll(access::safepoint)) {
            throw new ConflictException(null);
        }
    }

    /** Refuses to write what somebody else has claimed. */
    void checkClaims(WriteSet written) {
        CompletableFuture<Void> obstacle = claim.obstacleTo(written);
        if (obstacle != null) {
            throw new ConflictException(obstacle);
        }
    }
}
