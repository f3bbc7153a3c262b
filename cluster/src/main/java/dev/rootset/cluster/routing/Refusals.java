package dev.rootset.cluster.routing;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Looks into why a future failed. */
final class Refusals {
    private Refusals() {}

    /** The refusal, or null if the failure is something else. */
    static @Nullable StoreException in(Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        return cause instanceof StoreException refusal ? refusal : null;
    }

    /** Whether the request had no effect, and may fare better on another replica or a moment later. */
    static boolean isForNow(Throwable failure) {
        StoreException refusal = in(failure);
        return refusal != null && refusal.code() == ErrorCode.UNAVAILABLE;
    }
}
