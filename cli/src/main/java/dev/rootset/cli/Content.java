package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.http.Fields;
import dev.rootset.client.http.Request;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What a write is for, the JSON that it is given, and its condition. */
final class Content {
    @Mixin
    final Target target = new Target();

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "JSON",
            description = "Without this or --file, standard input is read.")
    @Nullable
    String json;

    @Option(
            names = {"-f", "--file"},
            paramLabel = "FILE",
            description = "Read it from a file.")
    @Nullable
    Path file;

    @Option(
            names = {"-g", "--graph"},
            description = "$id, $ref and $weak in it make sharing and cycles.")
    boolean graph;

    @Option(names = "--if-match", paramLabel = "ETAG", description = "Only if nothing has changed since 'get --etag'.")
    @Nullable
    String etag;

    /** Sends the request with this as its body, and returns the answer. */
    String send(Request request, Context context) throws IOException {
        request.parameter("format", graph ? "graph" : null).header("If-Match", quotedEtag());
        if (json == null || json.equals("-") || file != null) {
            try (Source source = source(context)) {
                return context.transport().text(request.upload(source, "application/json"));
            }
        }
        try {
            return context.transport().text(request.json(json.getBytes(UTF_8)));
        } catch (RootsetException e) {
            boolean looksLikeText = e.code() == ErrorCode.BAD_JSON && !json.matches("(?s)\\s*[\\[{\"].*");
            throw looksLikeText
                    ? ExitStatus.explained(e, "", "; text needs quotes, as in '\"text\"', and a file needs --file")
                    : e;
        }
    }

    Source source(Context context) throws IOException {
        if (json != null && (file != null || !json.equals("-"))) {
            throw new IllegalArgumentException(
                    "give the value either as an argument or as a file; a blob only as a file");
        }
        return Source.of(json != null ? Path.of("-") : file, context.streams(), "Sending");
    }

    /** Shells take quotes away. */
    @Nullable
    String quotedEtag() {
        return etag == null || etag.endsWith("\"") || etag.equals("*") ? etag : '"' + etag + '"';
    }

    static void report(String answer, Context context) throws IOException {
        Fields written = Fields.of(answer);
        String sums = written.has("values") ? ": " + String.join(", ", written.elements("values")) : "";
        String id = written.optionalText("id");
        context.output()
                .outcome(
                        answer,
                        "Stored" + (id == null ? "" : " " + id) + " at revision " + written.number("revision") + sums);
    }
}
