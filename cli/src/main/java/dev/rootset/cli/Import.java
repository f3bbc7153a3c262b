package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.backend.Backoff;
import dev.rootset.client.graph.Json;
import dev.rootset.client.http.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Store each line of a JSON Lines file as a root.",
            "It stops at the first bad line. All lines before that one are stored, and none after it."
        })
final class Import implements Action {
    private static final int BATCH_LINES = 1_000;
    private static final int BATCH_CHARS = 1 << 20;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "Default: standard input.")
    private @Nullable Path file;

    @Option(
            names = {"-k", "--key"},
            paramLabel = "FIELD",
            description =
                    "The field that names each line's root. Without it, a line is {\"root\",\"value\"}, as export writes it.")
    private @Nullable String key;

    @Option(names = "--prefix", paramLabel = "PREFIX", description = "Put this before each name.")
    private String prefix = "";

    @Option(
            names = {"-g", "--graph"},
            description = "$id, $ref and $weak make sharing and cycles within a line.")
    private boolean graph;

    @Option(names = "--last-wins", description = "Let a line replace an earlier one of the same name.")
    private boolean lastWins;

    @Mixin
    private final Lifetime lifetime = new Lifetime();

    private final List<JsonLines.Line> unsent = new ArrayList<>();
    private final Map<String, Long> linesByName = new HashMap<>();
    private long unsentChars;
    private long stored;
    private long lastStoredLine;

    @Override
    public void run(Context context) throws IOException {
        try (Source source = Source.of(file, context.streams(), "Importing");
                JsonLines lines = new JsonLines(source.open(), key)) {
            for (JsonLines.Line line = next(lines, context); line != null; line = next(lines, context)) {
                unsent.add(line);
                unsentChars += line.value().length();
                if (unsent.size() == BATCH_LINES || unsentChars > BATCH_CHARS) {
                    send(context);
                }
            }
            send(context);
        }
        context.output().outcome("{\"imported\":" + stored + "}", "Imported " + Table.count(stored, "line"));
    }

    private JsonLines.@Nullable Line next(JsonLines lines, Context context) {
        try {
            JsonLines.Line line = lines.next();
            Long earlier = line == null || lastWins ? null : linesByName.putIfAbsent(line.name(), line.number());
            if (earlier != null) {
                throw new RootsetException(
                        ErrorCode.BAD_NAME, "line " + earlier + " has the same name; --last-wins allows that");
            }
            return line;
        } catch (RootsetException e) {
            send(context);
            throw stopped(e, "line " + lines.number());
        }
    }

    /** Labels span a batch, so graphs go one at a time. So do the lines of a refused batch, to find the one at fault. */
    private void send(Context context) {
        if (!unsent.isEmpty() && (graph || !sendTogether(context))) {
            unsent.forEach(line -> sendAlone(line, context));
        }
        unsent.clear();
        unsentChars = 0;
    }

    private boolean sendTogether(Context context) {
        byte[] batch = Json.write(json -> {
            json.writeStartObject().writeArrayPropertyStart("ops");
            for (JsonLines.Line line : unsent) {
                json.writeStartObject()
                        .writeStringProperty("op", "put")
                        .writeStringProperty("root", prefix + line.name());
                lifetime.writeTo(json);
                json.writeName("value").writeRawValue(line.value()).writeEndObject();
            }
            json.writeEndArray().writeEndObject();
        });
        try {
            context.send(context.inHeap("POST", "batch").json(batch)).number("revision");
        } catch (RootsetException e) {
            if (Backoff.isOutage(e) || e.code() == ErrorCode.INTERNAL) {
                throw stopped(
                        e,
                        "lines " + unsent.getFirst().number() + " to "
                                + unsent.getLast().number());
            }
            return false;
        }
        stored += unsent.size();
        lastStoredLine = unsent.getLast().number();
        return true;
    }

    private void sendAlone(JsonLines.Line line, Context context) {
        try {
            Request put = lifetime.applyTo(context.inHeap("PUT", "roots", prefix + line.name()))
                    .parameter("format", graph ? "graph" : null)
                    .parameter("ids", graph ? "copy" : null);
            context.send(put.json(line.value().getBytes(UTF_8))).number("revision");
        } catch (RootsetException e) {
            throw stopped(e, "line " + line.number());
        }
        stored++;
        lastStoredLine = line.number();
    }

    private RootsetException stopped(RootsetException cause, String place) {
        String before = stored == 0 ? "nothing" : Table.count(stored, "root") + ", up to line " + lastStoredLine;
        return ExitStatus.explained(cause, place + ": ", ". Stored before that: " + before + ".");
    }
}
