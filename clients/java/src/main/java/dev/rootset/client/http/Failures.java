package dev.rootset.client.http;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import javax.net.ssl.SSLHandshakeException;

/** What went wrong in the attempts at one request, and so what to tell the caller if none succeeds. */
final class Failures {
    private final boolean write;

    /** The last failure at each URL. */
    private final Map<String, Exception> byUrl = new LinkedHashMap<>();

    private boolean mayHaveArrived;
    private Duration retryAfter = Duration.ZERO;

    Failures(boolean write) {
        this.write = write;
    }

    void add(String url, IOException failure) {
        byUrl.put(url, failure);
        mayHaveArrived |= !(failure instanceof ConnectException
                || failure instanceof HttpConnectTimeoutException
                || failure instanceof SSLHandshakeException);
    }

    void add(String url, Exchange answer, RootsetException refusal) {
        byUrl.put(url, refusal);
        // A proxy may answer 503 after it has passed the request on.
        mayHaveArrived |= refusal.code() != ErrorCode.UNAVAILABLE;
        retryAfter = answer.header("Retry-After")
                .filter(seconds -> seconds.matches("[0-9]{1,6}"))
                .map(seconds -> Duration.ofSeconds(Long.parseLong(seconds)))
                .orElse(Duration.ZERO);
    }

    /** A certificate that is not trusted stays so. */
    boolean mayPass() {
        return !byUrl.values().stream()
                .allMatch(failure ->
                        failure instanceof SSLHandshakeException && failure.getCause() instanceof CertificateException);
    }

    Duration takeRetryAfter() {
        Duration asked = retryAfter;
        retryAfter = Duration.ZERO;
        return asked;
    }

    RootsetException refusal() {
        boolean unknown = write && mayHaveArrived;
        StringJoiner detail = new StringJoiner("; ", unknown ? "the write may or may not have been applied: " : "", "");
        byUrl.forEach((url, failure) -> detail.add(url + ": " + describe(failure)));
        ErrorCode code = unknown ? ErrorCode.OUTCOME_UNKNOWN : ErrorCode.UNAVAILABLE;
        return new RootsetException(
                code.code(), detail.toString(), -1, byUrl.values().iterator().next());
    }

    /** The JDK gives a failure to connect no message. */
    private static String describe(Exception failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof UnresolvedAddressException) {
                return "the host is unknown";
            }
        }
        if (failure instanceof ConnectException) {
            return "cannot connect";
        }
        if (failure instanceof RootsetException refusal) {
            return refusal.detail();
        }
        return Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    }
}
