package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import dev.rootset.client.http.Request;
import dev.rootset.client.http.Transport;
import java.time.Duration;
import java.util.stream.Stream;

/** What a command works with. */
record Context(Transport transport, String heap, Streams streams, Output output) {
    /** The timeout is short, so that a wrong URL shows soon. A server that has taken a request gets this much more. */
    private static final Duration AT_WORK = Duration.ofSeconds(25);

    /** What a collection, a walk or a backup of a large heap may take. */
    static final Duration LENGTHY = Duration.ofMinutes(30);

    /** A request for a path within the heap. */
    Request inHeap(String method, String... segments) {
        String[] path =
                Stream.concat(Stream.of("heaps", heap), Stream.of(segments)).toArray(String[]::new);
        return new Request(method, path).waiting(AT_WORK);
    }

    Context forHeap(String name) {
        return new Context(transport, name, streams, output);
    }

    /** Sends a request whose answer is a JSON object. */
    Fields send(Request request) {
        return Fields.of(transport.text(request));
    }
}
