package dev.rootset.service.http;

import dev.rootset.service.access.Exposure;
import dev.rootset.service.access.Tokens;
import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.settings.Settings;
import dev.rootset.service.settings.SettingsException;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Decides which web pages may call the server: its own, and by CORS those of {@code rootset.cors.origins}. */
@Component
final class OriginFilter {
    private static final String ANY = "*";
    private static final Pattern ORIGIN =
            Pattern.compile("[a-z][a-z0-9+.-]*://(?:[a-z0-9._-]+|\\[[0-9a-f:.]+])(?::\\d+)?");
    private static final Pattern DEFAULT_PORT = Pattern.compile("^(http://.*):80$|^(https://.*):443$");

    private static final String EXPOSED = String.join(
            ", ",
            Header.ETAG,
            Header.LOCATION,
            Header.RETRY_AFTER,
            Header.REVISION,
            Header.LOSSY,
            Header.PARTIAL,
            Header.TOTAL,
            Header.LEASE,
            Header.EXPIRES,
            Header.IDEMPOTENT_REPLAYED,
            Header.ACCEPT_RANGES,
            Header.CONTENT_RANGE,
            Header.ALLOW,
            Header.WWW_AUTHENTICATE);

    private final boolean checkOrigin;
    private final Exposure exposure;
    private final Set<String> allowed;
    private final HttpHeaders varies = new DefaultHttpHeaders().add(Header.VARY, "Origin");

    OriginFilter(Tokens tokens, Exposure exposure, Settings settings) {
        this.checkOrigin = !tokens.required();
        this.exposure = exposure;
        this.allowed =
                settings.cors().origins().stream().map(OriginFilter::parse).collect(Collectors.toUnmodifiableSet());
        if (allowed.contains(ANY) && exposure.localOnly()) {
            throw new SettingsException(
                    "rootset.cors.origins is * and no token is set, so any web page could read and change everything.",
                    "Name the origins, or set rootset.tokens[0].secret, or set rootset.insecure=true.");
        }
    }

    /** Refuses a request of a page that may not call. Returns whether it is a preflight, whose answer is then made. */
    boolean admit(Exchange exchange) {
        String host = exchange.headers().get(HttpHeaderNames.HOST);
        // A page whose own name was made to resolve to this machine is of the same origin, but shows in the Host.
        if (host != null && !exposure.serves(host)) {
            throw new StoreException(
                    ErrorCode.FORBIDDEN,
                    "the Host '" + host + "' is not local; set rootset.tokens to serve it, or rootset.insecure=true");
        }
        if (!allowed.isEmpty()) {
            exchange.response().standingHeaders(varies);
        }
        String origin = exchange.headers().get(HttpHeaderNames.ORIGIN);
        if (origin == null) {
            return false;
        }
        boolean preflight = exchange.method().equals("OPTIONS")
                && exchange.headers().contains(HttpHeaderNames.ACCESS_CONTROL_REQUEST_METHOD);
        if (allowed.contains(ANY) || allowed.contains(origin)) {
            HttpHeaders cors = varies.copy().add("Access-Control-Allow-Origin", allowed.contains(ANY) ? ANY : origin);
            exchange.response()
                    .standingHeaders(
                            preflight ? allow(cors, exchange) : cors.add("Access-Control-Expose-Headers", EXPOSED));
            return preflight;
        }
        if (preflight || (checkOrigin && !isOwn(origin, host))) {
            throw new StoreException(
                    ErrorCode.FORBIDDEN,
                    "pages of the Origin '" + origin
                            + "' may not call this server; rootset.cors.origins lists those that may");
        }
        return false;
    }

    private static HttpHeaders allow(HttpHeaders cors, Exchange preflight) {
        preflight.response().status(204);
        String wanted = preflight.list(HttpHeaderNames.ACCESS_CONTROL_REQUEST_HEADERS);
        if (wanted != null) {
            cors.add("Access-Control-Allow-Headers", wanted);
        }
        return cors.add("Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, PATCH, DELETE")
                .add("Access-Control-Max-Age", "600");
    }

    /**
     * Whether an origin is the server's own. The scheme is ignored, since a proxy in front may be the one that speaks
     * TLS.
     */
    private static boolean isOwn(String origin, @Nullable String host) {
        return origin.replaceFirst("^https?://", "").equalsIgnoreCase(host);
    }

    /** An origin as a browser sends it, from one as a person copies it from the address bar. */
    private static String parse(String setting) {
        String origin = setting.strip().toLowerCase(Locale.ROOT).replaceFirst("/$", "");
        if (!origin.equals(ANY) && !ORIGIN.matcher(origin).matches()) {
            throw new SettingsException(
                    "rootset.cors.origins has '" + setting + "', which is not an origin.",
                    "Give a scheme, a host and perhaps a port, such as https://app.example:8443, or * for all.");
        }
        return DEFAULT_PORT.matcher(origin).replaceFirst("$1$2");
    }
}
