package dev.rootset.service.http;

import dev.rootset.service.access.Exposure;
import dev.rootset.service.access.Tokens;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.HttpHeaders;
import org.springframework.stereotype.Component;
import org.springframework.web.cors.CorsUtils;

/** Sees every request before it is routed: keeps web pages away from a server with no tokens, and keeps names whole. */
@Component
final class OriginFilter extends HttpFilter {
    private static final long serialVersionUID = 1;

    private final boolean checkOrigin;
    private final boolean checkHost;

    OriginFilter(Tokens tokens, Exposure exposure) {
        checkOrigin = !tokens.required();
        checkHost = exposure.localOnly();
    }

    /** Stored text and blobs must never run as a page. */
    static void forbidSniffing(HttpServletResponse response) {
        response.setHeader("X-Content-Type-Options", "nosniff");
    }

    @Override
    protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        HttpServletRequest routed;
        try {
            refuseWebPages(request);
            routed = keepSemicolons(request);
        } catch (StoreException refusal) {
            Problems.send(response, refusal);
            return;
        }
        forbidSniffing(response);
        chain.doFilter(routed, response);
    }

    private void refuseWebPages(HttpServletRequest request) {
        // A page whose own name was made to resolve to this machine is of the same origin, but shows in the Host.
        if (checkHost && !Exposure.isLocalHost(request.getServerName())) {
            throw new StoreException(
                    ErrorCode.FORBIDDEN,
                    "the Host '" + request.getServerName()
                            + "' is not local; set rootset.tokens to serve it, or rootset.insecure=true");
        }
        String origin = request.getHeader(HttpHeaders.ORIGIN);
        if (origin == null) {
            return;
        }
        // The scheme is left out, since a proxy in front may be the one that speaks TLS.
        boolean own = origin.replaceFirst("^https?://", "").equalsIgnoreCase(request.getHeader(HttpHeaders.HOST));
        if ((checkOrigin && !own) || CorsUtils.isPreFlightRequest(request)) {
            throw new StoreException(
                    ErrorCode.FORBIDDEN, "pages of the Origin '" + origin + "' may not call this server");
        }
    }

    /** Spring would drop the rest of a segment after a bare semicolon, and so read or write another root. */
    private static HttpServletRequest keepSemicolons(HttpServletRequest request) {
        String path = request.getRequestURI();
        if (path.indexOf(';') < 0) {
            return request;
        }
        // Tomcat has checked the encoding of all but those parts.
        Query.decode(path, ErrorCode.BAD_REQUEST);
        String escaped = path.replace(";", "%3B");
        return new HttpServletRequestWrapper(request) {
            @Override
            public String getRequestURI() {
                return escaped;
            }
        };
    }
}
