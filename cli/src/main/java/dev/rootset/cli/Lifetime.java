package dev.rootset.cli;

import dev.rootset.client.http.Request;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tools.jackson.core.JsonGenerator;

/** The options that say what may end a root. */
final class Lifetime {
    @Option(names = "--ttl", paramLabel = "TIME", description = "Delete it after that time, such as 90s, 5m, 2h or 7d.")
    private @Nullable Duration ttl;

    @Option(
            names = "--lease",
            paramLabel = "ID",
            description = "Delete it when that lease ends; 'keep' leaves its lease as it is.")
    private @Nullable String lease;

    @Option(names = "--evictable", description = "Let the heap delete it to make room.")
    private boolean evictable;

    Request applyTo(Request put) {
        return put.parameter("ttlSeconds", ttl == null ? null : ttl.toSeconds())
                .parameter("lease", lease)
                .parameter("evictable", evictable ? true : null);
    }

    /** Writes the fields of a batch's put. */
    void writeTo(JsonGenerator op) {
        if (ttl != null) {
            op.writeNumberProperty("ttlSeconds", ttl.toSeconds());
        }
        if (lease != null) {
            op.writeStringProperty("lease", lease);
        }
        if (evictable) {
            op.writeBooleanProperty("evictable", true);
        }
    }
}
