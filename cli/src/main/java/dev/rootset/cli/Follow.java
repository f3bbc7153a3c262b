package dev.rootset.cli;

import static java.util.Objects.requireNonNull;

import dev.rootset.client.backend.Events;
import dev.rootset.client.http.EventStream;
import dev.rootset.client.http.Request;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "watch", description = "Print a value now and after each change. It connects again by itself.")
final class Follow implements Action {
    @Mixin
    private final Target target = new Target();

    @Mixin
    private final View view = new View();

    @Option(
            names = {"-q", "--query"},
            paramLabel = "JSONPATH",
            description = "Watch the matches of this query.")
    private @Nullable String query;

    @Option(
            names = "--prefix",
            description = "ROOT is a prefix: watch the listing of those roots, or the query on them.")
    private boolean byPrefix;

    @Option(
            names = "--changes",
            description = "After the first value, print only the objects that changed. Implies --graph.")
    private boolean changes;

    @Option(
            names = {"-n", "--count"},
            paramLabel = "N",
            description = "Stop after so many events.")
    private long count = Long.MAX_VALUE;

    private @Nullable Events events;

    @Override
    public void run(Context context) throws IOException {
        for (long printed = 0; printed < count; printed++) {
            Events.Event event = view.read(context, () -> next(context));
            String rest = switch (event.kind()) {
                case VALUE -> "\"value\":" + event.json();
                case CHANGES -> "\"objects\":" + event.json();
                case ABSENT -> "\"absent\":true";
            };
            context.output().json("{\"revision\":" + event.revision() + "," + rest + "}");
            context.output().flush();
        }
    }

    /** A refusal ends a stream, so the next call begins another. */
    private Events.Event next(Context context) {
        Events stream = events != null ? events : new EventStream(context.transport(), () -> request(context));
        events = null;
        Events.Event event = requireNonNull(stream.next());
        events = stream;
        return event;
    }

    private Request request(Context context) {
        Request request = byPrefix
                ? context.inHeap("GET", "roots").parameter("prefix", target.name)
                : target.request("GET", context);
        return view.applyTo(request, query)
                .parameter("changes", changes ? true : null)
                .waiting(Duration.ZERO);
    }
}
