package dev.rootset.store.commit;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A transaction cannot be ordered as it is, and has to be prepared again. */
public final class ConflictException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final transient @Nullable CompletableFuture<Void> obstacle;

    /** {@code obstacle} is null if another write got in between, and otherwise completes when a claim is lifted. */
    ConflictException(@Nullable CompletableFuture<Void> obstacle) {
        super(null, null, false, false);
        this.obstacle = obstacle;
    }

    /** Whether the transaction was stopped by another write's claim, and not by a failed validation. */
    public boolean isBlocked() {
        return obstacle != null;
    }

    /** Waits until that claim is lifted. The caller must hold nothing but its own claim. */
    public void awaitTurn() {
        if (obstacle != null) {
            obstacle.join();
        }
    }
}
