package dev.rootset.service.http;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.http.server.Response;
import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** Answers a refusal with an RFC 9457 problem. */
final class Problems {
    private Problems() {}

    static void send(Response response, StoreException refusal) {
        ErrorCode code = refusal.code();
        int status = ErrorStatus.of(code).http();
        if (code == ErrorCode.UNAVAILABLE) {
            response.header(Header.RETRY_AFTER, "1");
        } else if (code == ErrorCode.UNAUTHENTICATED) {
            response.header(Header.WWW_AUTHENTICATE, "Bearer");
        }
        response.status(status)
                .header(Header.CONTENT_TYPE, "application/problem+json")
                .body(json(refusal));
    }

    /** The problem, on one line. */
    static byte[] json(StoreException refusal) {
        int status = ErrorStatus.of(refusal.code()).http();
        return Reply.JSON.writeValueAsBytes(new Details(
                "about:blank",
                HttpStatus.valueOf(status).getReasonPhrase(),
                status,
                refusal.code().code(),
                refusal.getMessage(),
                refusal.op().isPresent() ? refusal.op().getAsInt() : null));
    }

    /** The refusal for a request that no route takes, or that Spring has refused with a status and no code. */
    static StoreException ofStatus(String method, String path, int status) {
        return switch (status) {
            case 403 -> new StoreException(ErrorCode.FORBIDDEN, path + " is not served to this caller");
            case 404 -> new StoreException(ErrorCode.NO_SUCH_ROUTE, "no route has the path " + path);
            case 405 -> new StoreException(ErrorCode.METHOD_NOT_ALLOWED, path + " does not take " + method);
            case 406 -> new StoreException(ErrorCode.NOT_ACCEPTABLE, path + " has nothing that Accept allows");
            case 415 -> new StoreException(ErrorCode.UNSUPPORTED_MEDIA_TYPE, path + " takes another content type");
            case 416 -> new StoreException(ErrorCode.BAD_RANGE, "the range lies outside " + path);
            case 500 -> new StoreException(ErrorCode.INTERNAL, "the server failed; its log has the cause");
            case 503 -> new StoreException(ErrorCode.UNAVAILABLE, "the server is starting or stopping");
            default -> new StoreException(ErrorCode.BAD_REQUEST, path + " does not take this request");
        };
    }

    @JsonInclude(JsonInclude.Include.NON_NULL)
    private record Details(
            String type,
            String title,
            int status,
            String code,
            String detail,
            @Nullable Integer op) {}
}
