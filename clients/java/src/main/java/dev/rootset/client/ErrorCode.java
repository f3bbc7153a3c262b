package dev.rootset.client;

import java.util.Locale;
import java.util.stream.Stream;

/** The kinds of refusal, which the API reference explains. Later releases add more. */
public enum ErrorCode {
    BAD_ENCODING,
    BAD_JSON,
    BAD_GRAPH,
    BAD_PATCH,
    BAD_BATCH,
    BAD_QUERY,
    BAD_NAME,
    BAD_PARAMETER,
    BAD_BACKUP,
    BAD_REQUEST,
    UNAUTHENTICATED,
    FORBIDDEN,
    NO_SUCH_HEAP,
    NO_SUCH_ROOT,
    NO_SUCH_OBJECT,
    NO_SUCH_LEASE,
    NO_SUCH_PATH,
    NO_SUCH_FINALIZER,
    NO_SUCH_NODE,
    NO_SUCH_ROUTE,
    METHOD_NOT_ALLOWED,
    NOT_ACCEPTABLE,
    REQUEST_TIMEOUT,
    CYCLE,
    TOO_LARGE,
    TOO_DEEP,
    PATCH_FAILED,
    WRONG_KIND,
    OTHER_COLLECTOR,
    HEAP_EXISTS,
    DEFAULT_HEAP,
    CANNOT_PLACE,
    COLLECTED,
    PRECONDITION_FAILED,
    LIMIT_EXCEEDED,
    UNSUPPORTED_MEDIA_TYPE,
    BAD_RANGE,
    UNKNOWN_REFERENCE,
    IDEMPOTENCY_MISMATCH,
    INTERNAL,
    /** No server took the call in time. A write was not and will not be applied. */
    UNAVAILABLE,
    /** A write may or may not have been applied, and no server could say which in time. */
    OUTCOME_UNKNOWN,
    HEAP_FULL,
    /** The answer came from a proxy, or from some other server than Rootset. */
    UNEXPECTED_ANSWER,
    /** A code that this client does not know. */
    OTHER;

    /** The code as the server writes it, such as {@code no-such-root}. */
    public String code() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    static ErrorCode of(String code) {
        return Stream.of(values())
                .filter(known -> known.code().equals(code))
                .findFirst()
                .orElse(OTHER);
    }
}
