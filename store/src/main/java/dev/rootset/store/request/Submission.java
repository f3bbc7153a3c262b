package dev.rootset.store.request;

import dev.rootset.store.Write;
import org.jspecify.annotations.Nullable;

/**
 * A write with what its transport knows about it.
 *
 * @param key makes the write safe to send again
 * @param mayWrite false for a caller who may only read, and so may send only a batch of {@code get} and {@code check}
 */
public record Submission(Operation operation, @Nullable IdempotencyKey key, boolean mayWrite) {
    public static Submission of(Write write) {
        return of(new Operation.Basic(write));
    }

    public static Submission of(Operation operation) {
        return new Submission(operation, null, true);
    }
}
