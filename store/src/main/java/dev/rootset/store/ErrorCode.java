package dev.rootset.store;

import java.util.Locale;

/** Why a request was refused. */
public enum ErrorCode {
    // The request is malformed.
    BAD_ENCODING,
    BAD_JSON,
    BAD_GRAPH,
    BAD_PATCH,
    BAD_BATCH,
    BAD_NAME,
    BAD_PARAMETER,
    BAD_BACKUP,

    // The request names something that does not exist.
    NO_SUCH_HEAP,
    NO_SUCH_ROOT,
    NO_SUCH_OBJECT,
    NO_SUCH_LEASE,
    NO_SUCH_PATH,
    NO_SUCH_FINALIZER,

    // The request conflicts with the stored data.
    CYCLE,
    TOO_LARGE,
    TOO_DEEP,
    PATCH_FAILED,
    WRONG_KIND,
    OTHER_COLLECTOR,
    HEAP_EXISTS,
    DEFAULT_HEAP,

    COLLECTED,
    PRECONDITION_FAILED,
    LIMIT_EXCEEDED,
    UNKNOWN_REFERENCE,

    /** The write was not and will not be applied; the same request may succeed later. */
    UNAVAILABLE,

    /** The write may or may not have been committed. */
    OUTCOME_UNKNOWN,

    /** The heap has no room for a write, or the node has none for a heap. */
    HEAP_FULL,

    // Only a server raises the rest, never the store itself.
    BAD_REQUEST,
    UNAUTHENTICATED,
    FORBIDDEN,
    NO_SUCH_ROUTE,
    METHOD_NOT_ALLOWED,
    NOT_ACCEPTABLE,
    REQUEST_TIMEOUT,
    UNSUPPORTED_MEDIA_TYPE,
    BAD_RANGE,
    /** A fault in the server. A write may have been applied. */
    INTERNAL,
    /** A cluster has no node of that name. */
    NO_SUCH_NODE,
    /** A cluster cannot move a replica, or do without a node, as it was asked to. */
    CANNOT_PLACE,
    /** A query is not JSONPath. */
    BAD_QUERY,
    /** An idempotency key was used for another request. */
    IDEMPOTENCY_MISMATCH;

    /** The stable name that clients see, such as {@code heap-full}. */
    public String code() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
