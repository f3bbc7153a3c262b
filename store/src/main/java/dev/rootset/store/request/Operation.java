package dev.rootset.store.request;

import dev.rootset.store.Body;
import dev.rootset.store.Write;
import org.jspecify.annotations.Nullable;

/** What a write does: one of the exported kinds, or one that only a server has. */
public sealed interface Operation {
    /** Given in place of a lease's id, this leaves a root's lease, and whether it is evictable, as they are. */
    String KEEP_LEASE = "keep";

    /** A write of the exported API. */
    record Basic(Write write) implements Operation {}

    /** Puts a root that the heap may delete to make room. */
    record PutEvictable(Write.PutRoot put) implements Operation {}

    /** Renews a root's lease, or with {@code ttlSeconds} gives the root a new one. */
    record RenewRoot(String name, @Nullable Long ttlSeconds) implements Operation {}

    /** Deletes every root whose name starts with the prefix. */
    record DeleteRoots(String prefix) implements Operation {}

    /** Gives a lease up to {@code limit} of the oldest events that no lease has. If there is none, it logs nothing. */
    record ClaimEvents(String lease, int limit) implements Operation {}

    /** Acknowledges one finalizer event. */
    record AcknowledgeEvent(String seq) implements Operation {}

    /** The put of a root, evictable or not. */
    static Operation put(Write.PutRoot put, boolean evictable) {
        return evictable ? new PutEvictable(put) : new Basic(put);
    }

    /** The exported write within, if there is one. */
    default @Nullable Write write() {
        return this instanceof PutEvictable(Write.PutRoot put) ? put : null;
    }

    /** The operation's body, or null if it has none or stores a blob. */
    default @Nullable Body body() {
        return switch (write()) {
            case Write.PutRoot put -> put.body();
            case Write.CreateObject create -> create.body();
            case Write.PutObject put -> put.body();
            case Write.Patch patch -> patch.body();
            case Write.Batch batch -> batch.body();
            case Write.PutFinalizer put -> put.note();
            case null, default -> null;
        };
    }
}
