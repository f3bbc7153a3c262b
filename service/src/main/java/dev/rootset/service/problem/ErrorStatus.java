package dev.rootset.service.problem;

import dev.rootset.store.ErrorCode;

/**
 * The status with which each transport sends an error.
 *
 * @param http an HTTP status code
 * @param grpc the name of a gRPC status code
 */
public record ErrorStatus(int http, String grpc) {
    public static ErrorStatus of(ErrorCode code) {
        return switch (code) {
            case BAD_ENCODING,
                    BAD_JSON,
                    BAD_GRAPH,
                    BAD_PATCH,
                    BAD_BATCH,
                    BAD_NAME,
                    BAD_PARAMETER,
                    BAD_BACKUP,
                    BAD_QUERY,
                    BAD_REQUEST -> new ErrorStatus(400, "INVALID_ARGUMENT");
            case UNAUTHENTICATED -> new ErrorStatus(401, "UNAUTHENTICATED");
            case FORBIDDEN -> new ErrorStatus(403, "PERMISSION_DENIED");
            case NO_SUCH_HEAP,
                    NO_SUCH_ROOT,
                    NO_SUCH_OBJECT,
                    NO_SUCH_LEASE,
                    NO_SUCH_PATH,
                    NO_SUCH_FINALIZER,
                    NO_SUCH_NODE -> new ErrorStatus(404, "NOT_FOUND");
            case NO_SUCH_ROUTE -> new ErrorStatus(404, "UNIMPLEMENTED");
            case METHOD_NOT_ALLOWED -> new ErrorStatus(405, "UNIMPLEMENTED");
            case NOT_ACCEPTABLE -> new ErrorStatus(406, "INVALID_ARGUMENT");
            case REQUEST_TIMEOUT -> new ErrorStatus(408, "DEADLINE_EXCEEDED");
            case CYCLE, TOO_LARGE, TOO_DEEP, PATCH_FAILED, WRONG_KIND, OTHER_COLLECTOR, DEFAULT_HEAP, CANNOT_PLACE ->
                new ErrorStatus(409, "FAILED_PRECONDITION");
            case HEAP_EXISTS -> new ErrorStatus(409, "ALREADY_EXISTS");
            case COLLECTED -> new ErrorStatus(410, "NOT_FOUND");
            case PRECONDITION_FAILED -> new ErrorStatus(412, "ABORTED");
            case LIMIT_EXCEEDED -> new ErrorStatus(413, "RESOURCE_EXHAUSTED");
            case UNSUPPORTED_MEDIA_TYPE -> new ErrorStatus(415, "INVALID_ARGUMENT");
            case BAD_RANGE -> new ErrorStatus(416, "OUT_OF_RANGE");
            case UNKNOWN_REFERENCE, IDEMPOTENCY_MISMATCH -> new ErrorStatus(422, "FAILED_PRECONDITION");
            case INTERNAL -> new ErrorStatus(500, "INTERNAL");
            case UNAVAILABLE -> new ErrorStatus(503, "UNAVAILABLE");
            case OUTCOME_UNKNOWN -> new ErrorStatus(504, "UNKNOWN");
            case HEAP_FULL -> new ErrorStatus(507, "RESOURCE_EXHAUSTED");
        };
    }
}
