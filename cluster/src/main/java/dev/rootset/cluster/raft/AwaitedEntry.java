package dev.rootset.cluster.raft;

import dev.rootset.store.StoreException;
import dev.rootset.store.journal.Entry;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** An entry whose author waits for the outcome. */
public abstract class AwaitedEntry implements Entry {
    private final CompletableFuture<Optional<StoreException>> failure = new CompletableFuture<>();

    @Override
    public void commit(long position) {
        failure.complete(Optional.empty());
    }

    @Override
    public void fail(StoreException reason) {
        failure.complete(Optional.of(reason));
    }

    /** Returns once it has committed, or throws why it failed. */
    public void await() {
        Optional<StoreException> reason = failure.join();
        if (reason.isPresent()) {
            throw reason.get();
        }
    }
}
