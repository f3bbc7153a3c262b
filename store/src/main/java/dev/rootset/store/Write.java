package dev.rootset.store;

import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** A change to a heap. Leases and objects are named by their ids. */
public sealed interface Write {
    /** Points a root at the body: under {@code lease}, under a new lease of {@code ttlSeconds}, or for good. */
    record PutRoot(
            String name,
            Body body,
            @Nullable String lease,
            @Nullable Long ttlSeconds,
            Condition condition) implements Write {}

    record DeleteRoot(String name, Condition condition) implements Write {}

    /** Stores the body under {@code lease}, or under a new lease of 60 seconds. */
    record CreateObject(Body body, @Nullable String lease) implements Write {}

    /** Replaces an object's contents. */
    record PutObject(String id, Body body, Condition condition) implements Write {}

    record Patch(Target target, PatchKind kind, Body body, Condition condition) implements Write {}

    /** Reads the stream to its end, however slow, into a blob held as {@link CreateObject} would hold it. */
    record CreateBlob(InputStream bytes, @Nullable String lease) implements Write {}

    /** The body is {@code {"ops":[…]}}. */
    record Batch(Body body) implements Write {}

    record GrantLease(long ttlSeconds) implements Write {}

    record RenewLease(String lease) implements Write {}

    record RevokeLease(String lease) implements Write {}

    record Hold(String lease, String id) implements Write {}

    record Release(String lease, String id) implements Write {}

    record PutFinalizer(String id, Body note) implements Write {}

    record DeleteFinalizer(String id) implements Write {}

    /** Acknowledges every finalizer event up to and including the cursor. */
    record Acknowledge(String through) implements Write {}

    /** Which kind of patch a body is. */
    enum PatchKind {
        JSON_PATCH,
        MERGE_PATCH,
        /** A JSON Patch if the body is an array, a Merge Patch if it is an object. */
        BY_SHAPE
    }
}
