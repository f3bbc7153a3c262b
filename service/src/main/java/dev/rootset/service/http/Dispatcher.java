package dev.rootset.service.http;

import dev.rootset.service.access.Access;
import dev.rootset.service.access.Rights;
import dev.rootset.service.access.Tokens;
import dev.rootset.service.http.server.Exchange;
import dev.rootset.service.http.server.Header;
import dev.rootset.service.settings.Settings;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Limits;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.stereotype.Component;

/**
 * Takes each request to its route, and checks it against what the {@link Route} declares before any of its body is
 * read.
 */
@Component
final class Dispatcher {
    /** The form of a target that a client sends to a proxy. Its authority overrules the header {@code Host}. */
    private static final Pattern ABSOLUTE = Pattern.compile("(?i)https?://([^/?]*)/?(.*)");

    private final Store store;
    private final Limits limits;
    private final Duration keyWindow;
    private final Tokens tokens;
    private final OriginFilter origins;
    private final RequestMetrics metrics;

    Dispatcher(
            Store store,
            HeapOptions options,
            Settings settings,
            Tokens tokens,
            OriginFilter origins,
            MeterRegistry registry) {
        this.store = store;
        this.limits = options.limits();
        this.keyWindow = settings.idempotencyWindow();
        this.tokens = tokens;
        this.origins = origins;
        this.metrics = new RequestMetrics(registry);
    }

    /** What a port runs. A path that the table lacks goes to Spring, unless it is one of the API's. */
    Consumer<Exchange> serving(RouteTable table, SpringBridge spring) {
        return exchange -> dispatch(exchange, table, spring);
    }

    private void dispatch(Exchange exchange, RouteTable table, SpringBridge spring) {
        ServedRequest request = new ServedRequest(exchange, metrics);
        try {
            StoreException fault = exchange.fault();
            if (fault != null) {
                throw fault;
            }
            String target = originForm(exchange);
            int mark = target.indexOf('?');
            String path = mark < 0 ? target : target.substring(0, mark);
            String query = mark < 0 ? "" : target.substring(mark + 1);
            if (origins.admit(exchange) || asksAboutTheServer(exchange)) {
                request.end(null);
                return;
            }
            RouteTable.Match match = table.find(path);
            if (match != null) {
                serve(request, match, path, query);
            } else if (path.startsWith("/v1/")) {
                request.countAs("/**");
                throw Problems.ofStatus(exchange.method(), path, 404);
            } else {
                spring.serve(request, path, query);
            }
        } catch (RuntimeException e) {
            request.end(e);
        }
    }

    private void serve(ServedRequest request, RouteTable.Match match, String path, String query) {
        Exchange exchange = request.exchange();
        Route route = match.route(exchange.method());
        if (route == null) {
            exchange.response().header(Header.ALLOW, match.methods());
            if (!exchange.method().equals("OPTIONS")) {
                Problems.send(exchange.response(), Problems.ofStatus(exchange.method(), path, 405));
            }
            request.end(null);
            return;
        }
        request.countAs(route.template());
        Access access = route.access();
        Rights rights = access == null
                ? Rights.NONE
                : tokens.authenticate(exchange.headers().get(HttpHeaderNames.AUTHORIZATION));
        String heap = match.variable("heap");
        if (heap != null && access != null) {
            rights.require(heap, access);
        }
        Query parameters = access == null || query.isEmpty() ? Query.NONE : Query.parse(query, route.query());
        Call call = new Call(request, match, parameters, rights, store, limits, keyWindow);
        boolean reads = route.method().equals("GET");
        if (!reads && !route.conditional() && !call.condition().equals(Condition.NONE)) {
            throw new StoreException(ErrorCode.BAD_REQUEST, "this route takes neither If-Match nor If-None-Match");
        }
        if (!reads && exchange.headers().contains(HttpHeaderNames.CONTENT_RANGE)) {
            throw new StoreException(
                    ErrorCode.BAD_REQUEST, "a write takes no Content-Range; send the whole body, or a PATCH");
        }
        if (route.pace() == Route.Pace.LENGTHY) {
            request.expectLongWait();
        }
        request.begin(() -> route.handler().handle(call), route.pace() == Route.Pace.QUICK, reads);
    }

    private static boolean asksAboutTheServer(Exchange exchange) {
        return exchange.target().equals("*") && exchange.method().equals("OPTIONS");
    }

    private static String originForm(Exchange exchange) {
        String target = exchange.target();
        Matcher absolute = target.startsWith("/") ? null : ABSOLUTE.matcher(target);
        if (absolute == null || !absolute.matches()) {
            return target;
        }
        exchange.headers().set(HttpHeaderNames.HOST, absolute.group(1));
        return "/" + absolute.group(2);
    }
}
