package dev.rootset.bench.service;

import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A change to very many objects, roots or leases, ready to be made once.
 *
 * @param make makes the change, and returns when it has taken effect. Small writes are timed meanwhile, so the client
 *     does as little as it can: a request's body is built beforehand.
 * @param check reads the result back, once the timing has ended
 * @param dueAt when the server makes the change by itself, or null if it is a request that starts it
 */
record MassChange(Action make, Action check, @Nullable Instant dueAt) {
    /** Creates the heap, which does not exist yet, with the {@link Users#HOT} users and all that a change needs. */
    @FunctionalInterface
    interface Setup {
        MassChange prepare(RemoteHeap heap) throws IOException, InterruptedException;
    }

    MassChange(Action make, Action check) {
        this(make, check, null);
    }

    /** Creates the heap with only the roots that the small writes go to. */
    static void createHeap(RemoteHeap heap) throws IOException {
        heap.create();
        Users.storeAsRoots(heap, Users.HOT);
    }
}
