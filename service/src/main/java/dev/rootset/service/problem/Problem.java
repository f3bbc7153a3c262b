package dev.rootset.service.problem;

import dev.rootset.store.ErrorCode;
import java.util.Locale;

/** The store's {@link ErrorCode}s, under the same names, and those that only the server raises. */
public enum Problem {
    BAD_ENCODING(400, "INVALID_ARGUMENT"),
    BAD_JSON(400, "INVALID_ARGUMENT"),
    BAD_GRAPH(400, "INVALID_ARGUMENT"),
    BAD_PATCH(400, "INVALID_ARGUMENT"),
    BAD_BATCH(400, "INVALID_ARGUMENT"),
    BAD_NAME(400, "INVALID_ARGUMENT"),
    BAD_PARAMETER(400, "INVALID_ARGUMENT"),
    BAD_BACKUP(400, "INVALID_ARGUMENT"),
    BAD_REQUEST(400, "INVALID_ARGUMENT"),
    UNAUTHENTICATED(401, "UNAUTHENTICATED"),
    FORBIDDEN(403, "PERMISSION_DENIED"),
    NO_SUCH_HEAP(404, "NOT_FOUND"),
    NO_SUCH_ROOT(404, "NOT_FOUND"),
    NO_SUCH_OBJECT(404, "NOT_FOUND"),
    NO_SUCH_LEASE(404, "NOT_FOUND"),
    NO_SUCH_PATH(404, "NOT_FOUND"),
    NO_SUCH_FINALIZER(404, "NOT_FOUND"),
    NO_SUCH_ROUTE(404, "UNIMPLEMENTED"),
    METHOD_NOT_ALLOWED(405, "UNIMPLEMENTED"),
    NOT_ACCEPTABLE(406, "INVALID_ARGUMENT"),
    REQUEST_TIMEOUT(408, "DEADLINE_EXCEEDED"),
    CYCLE(409, "FAILED_PRECONDITION"),
    TOO_LARGE(409, "FAILED_PRECONDITION"),
    TOO_DEEP(409, "FAILED_PRECONDITION"),
    PATCH_FAILED(409, "FAILED_PRECONDITION"),
    WRONG_KIND(409, "FAILED_PRECONDITION"),
    OTHER_COLLECTOR(409, "FAILED_PRECONDITION"),
    HEAP_EXISTS(409, "ALREADY_EXISTS"),
    DEFAULT_HEAP(409, "FAILED_PRECONDITION"),
    COLLECTED(410, "NOT_FOUND"),
    PRECONDITION_FAILED(412, "ABORTED"),
    LIMIT_EXCEEDED(413, "RESOURCE_EXHAUSTED"),
    UNSUPPORTED_MEDIA_TYPE(415, "INVALID_ARGUMENT"),
    BAD_RANGE(416, "OUT_OF_RANGE"),
    UNKNOWN_REFERENCE(422, "FAILED_PRECONDITION"),
    INTERNAL(500, "INTERNAL"),
    UNAVAILABLE(503, "UNAVAILABLE"),
    OUTCOME_UNKNOWN(504, "UNKNOWN"),
    HEAP_FULL(507, "RESOURCE_EXHAUSTED");

    private final int httpStatus;
    private final String grpcStatus;

    Problem(int httpStatus, String grpcStatus) {
        this.httpStatus = httpStatus;
        this.grpcStatus = grpcStatus;
    }

    public static Problem of(ErrorCode code) {
        return valueOf(code.name());
    }

    /** The stable spelling that clients see, such as {@code heap-full}. */
    public String code() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public int httpStatus() {
        return httpStatus;
    }

    /** The name of a gRPC status code. */
    public String grpcStatus() {
        return grpcStatus;
    }

    /** A refusal of this kind, to throw. */
    public Refusal because(String detail) {
        return new Refusal(this, detail);
    }
}
