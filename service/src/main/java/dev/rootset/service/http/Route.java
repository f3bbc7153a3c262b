package dev.rootset.service.http;

import dev.rootset.service.access.Access;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A method and a path, what a request for them may carry, and the code that answers it. A {@code GET} also takes
 * {@code HEAD}.
 *
 * @param template the path, with segments such as <code>{heap}</code> for its variables
 * @param access the right needed on the heap that the path names; with no such part, any token will do. Null if the
 *     route shows nothing stored, and so needs no token and ignores its query
 * @param query the parameters that it knows; any other is refused
 * @param conditional whether a write obeys {@code If-Match} and {@code If-None-Match}. If not, they are refused
 */
public record Route(
        String method,
        String template,
        @Nullable Access access,
        List<String> query,
        boolean conditional,
        Pace pace,
        Handler handler) {
    static final String HEAP = "/v1/heaps/{heap}";

    /** How long its requests usually take. */
    public enum Pace {
        /**
         * A request is first tried on the event loop, so its handler must tell the request's budget before it blocks.
         */
        QUICK,
        ORDINARY,
        /** A request takes long, however short it and its answer are. An overloaded server refuses it sooner. */
        LENGTHY
    }

    /** Answers a call through {@link Call#reply}. It may be run again from its start, if it has written nothing. */
    @FunctionalInterface
    public interface Handler {
        void handle(Call call) throws IOException;
    }

    /** A bean that adds routes to the server's table. */
    public interface Source {
        List<Route> routes();
    }

    public static Route of(String method, String template, Access access, Handler handler) {
        return new Route(method, template, access, List.of(), false, Pace.ORDINARY, handler);
    }

    /** A route whose path continues that of a heap. */
    public static Route inHeap(String method, String rest, Access access, Handler handler) {
        return of(method, HEAP + rest, access, handler);
    }

    /** A {@code GET} that needs no token. */
    public static Route open(String template, Handler handler) {
        return new Route("GET", template, null, List.of(), false, Pace.ORDINARY, handler);
    }

    public Route taking(String... parameters) {
        return new Route(method, template, access, List.of(parameters), conditional, pace, handler);
    }

    public Route withConditions() {
        return new Route(method, template, access, query, true, pace, handler);
    }

    public Route quick() {
        return new Route(method, template, access, query, conditional, Pace.QUICK, handler);
    }

    public Route lengthy() {
        return new Route(method, template, access, query, conditional, Pace.LENGTHY, handler);
    }
}
