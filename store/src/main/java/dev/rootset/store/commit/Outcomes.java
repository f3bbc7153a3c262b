package dev.rootset.store.commit;

import dev.rootset.store.StoreException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Turns the future of a commit back into a result or a refusal. */
public final class Outcomes {
    private Outcomes() {}

    /** Returns the result, or throws why the commit failed. An interrupt does not end the wait. */
    public static <T> T await(CompletableFuture<T> outcome) {
        try {
            return outcome.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof StoreException refusal ? refusal : e;
        }
    }
}
