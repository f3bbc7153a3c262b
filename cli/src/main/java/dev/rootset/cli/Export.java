package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.client.ErrorCode;
import dev.rootset.client.RootsetException;
import dev.rootset.client.http.Fields;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "export",
        description = {
            "Write each root as a line of JSON.",
            "Each is read at its own revision. Only a backup keeps lifetimes, and what roots share with each other."
        })
final class Export implements Action {
    private static final int PAGE = 500;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "Default: standard output.")
    private @Nullable Path file;

    @Option(
            names = {"-k", "--key"},
            paramLabel = "FIELD",
            description =
                    "Write each value with its name, less the prefix, in this field. Without it, a line is {\"root\",\"value\"}.")
    private @Nullable String key;

    @Option(names = "--prefix", paramLabel = "PREFIX", description = "Only the roots whose name starts so.")
    private String prefix = "";

    @Option(
            names = {"-g", "--graph"},
            description = "Keep the sharing and cycles within each root, as $id and $ref.")
    private boolean graph;

    private long exported;

    @Override
    public void run(Context context) throws IOException {
        boolean onTerminal =
                Destination.isStandardOutput(file) && context.streams().outIsTerminal();
        ValueReader values = new ValueReader(context, graph);
        try (Progress progress = Progress.ofItems(context.streams(), "Exporting")) {
            Destination.write(
                    file,
                    context,
                    out -> ListRoots.forEachPage(context, prefix, Long.MAX_VALUE, PAGE, roots -> {
                        List<String> names = roots.stream()
                                .map(root -> Fields.of(root).text("name"))
                                .toList();
                        Map<String, String> trees = names.isEmpty() ? Map.of() : values.trees(names);
                        for (String name : names) {
                            String line = line(name, trees.get(name), values);
                            if (line != null) {
                                out.write(((onTerminal ? Visible.json(line) : line) + "\n").getBytes(UTF_8));
                                exported++;
                                progress.advance(onTerminal ? 0 : 1);
                            }
                        }
                    }));
        }
        if (values.flattened() > 0) {
            context.streams()
                    .err()
                    .println("Plain JSON cannot keep the shared objects, weak references or blobs of "
                            + Table.count(values.flattened(), "root") + "; --graph can.");
        }
        if (!Destination.isStandardOutput(file)) {
            context.output().outcome("{\"exported\":" + exported + "}", "Exported " + Table.count(exported, "root"));
        }
    }

    private @Nullable String line(String name, @Nullable String tree, ValueReader values) {
        try {
            String value = tree != null ? tree : values.alone(name);
            if (value == null) {
                return null;
            }
            return key == null
                    ? "{\"root\":" + JsonText.quoted(name) + ",\"value\":" + value + "}"
                    : withField(value, key, name.substring(prefix.length()));
        } catch (RootsetException e) {
            throw ExitStatus.explained(
                    e, "root '" + name + "': ", e.code() == ErrorCode.CYCLE ? " (that is --graph here)" : "");
        }
    }

    private String withField(String value, String field, String name) {
        Fields fields = value.startsWith("{") ? Fields.of(value) : null;
        if (fields == null || (graph && (fields.has("$values") || fields.has("$blob") || fields.has("$weak")))) {
            throw new RootsetException(
                    ErrorCode.WRONG_KIND, "it is no map, so it has no place for its name; leave out --key");
        }
        if (!fields.has(field)) {
            return value.substring(0, value.length() - 1) + (fields.names().isEmpty() ? "" : ",")
                    + JsonText.quoted(field) + ":" + JsonText.quoted(name) + "}";
        }
        if (!name.equals(fields.optionalText(field))) {
            throw new RootsetException(
                    ErrorCode.WRONG_KIND,
                    "its \"" + field + "\" is not '" + name + "'; check --prefix, or leave out --key");
        }
        return value;
    }
}
