package dev.rootset.service.http;

import dev.rootset.service.problem.ErrorStatus;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.apache.catalina.connector.ClientAbortException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.ErrorResponse;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.ModelAndView;

/** Answers whatever a route, Spring or the web server refuses with an RFC 9457 problem. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE)
public final class Problems implements HandlerExceptionResolver {
    /** The request attribute for a {@link StoreException} that came when a servlet could no longer send it. */
    public static final String TOO_LATE = Problems.class.getName();

    private static final Logger LOG = LoggerFactory.getLogger(Problems.class);

    @Override
    public ModelAndView resolveException(
            HttpServletRequest request, HttpServletResponse response, @Nullable Object handler, Exception failure) {
        StoreException refusal = explain(request, failure);
        if (response.isCommitted()) {
            request.setAttribute(TOO_LATE, refusal);
            return new ModelAndView();
        }
        response.reset();
        if (failure instanceof ErrorResponse spring) {
            spring.getHeaders().forEach((name, values) -> response.setHeader(name, String.join(", ", values)));
        }
        try {
            send(response, refusal);
        } catch (IOException e) {
            LOG.debug("The client left before its error was sent", e);
        }
        return new ModelAndView();
    }

    public static void send(HttpServletResponse response, StoreException refusal) throws IOException {
        ErrorCode code = refusal.code();
        int status = ErrorStatus.of(code).http();
        byte[] body = Reply.JSON.writeValueAsBytes(new Details(
                "about:blank",
                HttpStatus.valueOf(status).getReasonPhrase(),
                status,
                code.code(),
                refusal.getMessage()));
        response.setStatus(status);
        if (code == ErrorCode.UNAVAILABLE) {
            response.setHeader(HttpHeaders.RETRY_AFTER, "1");
        } else if (code == ErrorCode.UNAUTHENTICATED) {
            response.setHeader(HttpHeaders.WWW_AUTHENTICATE, "Bearer");
        }
        OriginFilter.forbidSniffing(response);
        response.setContentType("application/problem+json");
        response.setContentLength(body.length);
        response.getOutputStream().write(body);
    }

    /** For an error of Spring's or Tomcat's, which has a status but no code. */
    public static StoreException ofStatus(HttpServletRequest request, int status, @Nullable String message) {
        String detail = message == null || message.isBlank()
                ? "the request is not valid HTTP, or its path is not percent-encoded UTF-8"
                : message;
        return switch (status) {
            case 403 -> new StoreException(ErrorCode.FORBIDDEN, detail);
            case 404 -> new StoreException(ErrorCode.NO_SUCH_ROUTE, "no route has the path " + request.getRequestURI());
            case 405 ->
                new StoreException(
                        ErrorCode.METHOD_NOT_ALLOWED,
                        request.getRequestURI() + " does not take " + request.getMethod());
            case 406 -> new StoreException(ErrorCode.NOT_ACCEPTABLE, detail);
            case 415 -> new StoreException(ErrorCode.UNSUPPORTED_MEDIA_TYPE, detail);
            case 500 -> internal();
            case 503 -> new StoreException(ErrorCode.UNAVAILABLE, "the server is starting or stopping");
            default -> new StoreException(ErrorCode.BAD_REQUEST, detail);
        };
    }

    private static StoreException explain(HttpServletRequest request, Exception failure) {
        if (failure instanceof ErrorResponse spring && spring.getStatusCode().is4xxClientError()) {
            return ofStatus(
                    request, spring.getStatusCode().value(), spring.getBody().getDetail());
        }
        // Jackson wraps what its stream throws, and a backup's stream wraps the store's refusal.
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            switch (cause) {
                case StoreException refusal -> {
                    return refusal;
                }
                case ClientAbortException _ -> {
                    return new StoreException(ErrorCode.REQUEST_TIMEOUT, "the client left, or stopped reading");
                }
                default -> {}
            }
        }
        LOG.error("A request failed", failure);
        return internal();
    }

    private static StoreException internal() {
        return new StoreException(ErrorCode.INTERNAL, "the server failed; its log has the cause");
    }

    private record Details(String type, String title, int status, String code, String detail) {}
}
