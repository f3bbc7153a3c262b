package dev.rootset.cli;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.http.Fields;
import dev.rootset.client.http.Request;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads the values of many roots for an export: small trees in batches, and anything else by itself. */
final class ValueReader {
    /** A string of the user's may look like one of these too, which only costs its root a request. */
    private static final List<String> BEYOND_TREES = List.of("{\"$ref\":", "{\"$weak\":", ",\"$blob\":");

    private final Context context;
    private final boolean graph;
    private long flattened;

    /** Off once the server has refused a batch, which it does if the values are large. */
    private boolean batching = true;

    ValueReader(Context context, boolean graph) {
        this.context = context;
        this.graph = graph;
    }

    /** How many values plain JSON could not show as they are. */
    long flattened() {
        return flattened;
    }

    /** The values of those roots that are trees. A batch does not say what its results lose, so no other is taken from it. */
    Map<String, String> trees(List<String> names) {
        try {
            Map<String, String> trees = batching ? together(names, "graph") : new HashMap<>();
            trees.values().removeIf(json -> BEYOND_TREES.stream().anyMatch(json::contains));
            return graph || trees.isEmpty() ? trees : together(List.copyOf(trees.keySet()), "plain");
        } catch (RootsetException e) {
            batching = false;
            return Map.of();
        }
    }

    private Map<String, String> together(List<String> names, String format) {
        Request batch =
                context.inHeap("POST", "batch").parameter("format", format).json(JsonText.batch("get", names));
        Iterator<Fields> results = context.send(batch).objects("results").iterator();
        Map<String, String> values = new HashMap<>();
        for (String name : names) {
            Fields result = results.next();
            if (result.has("value")) {
                values.put(name, result.json("value"));
            }
        }
        return values;
    }

    /** Null for a root that has gone since it was listed. */
    @Nullable
    String alone(String name) {
        try {
            return context.transport()
                    .call(context.inHeap("GET", "roots", name).parameter("format", graph ? "graph" : null), answer -> {
                        if (answer.header("Rootset-Partial").isPresent()) {
                            throw new RootsetException(
                                    ErrorCode.TOO_LARGE,
                                    "it is too deep for a line, or has a blob over 64 KiB; use backup");
                        }
                        String json = answer.text();
                        flattened += answer.header("Rootset-Lossy").isPresent() ? 1 : 0;
                        return json;
                    });
        } catch (RootsetException e) {
            if (e.code() == ErrorCode.NO_SUCH_ROOT) {
                return null;
            }
            throw e;
        }
    }
}
