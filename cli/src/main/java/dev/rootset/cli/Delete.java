package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "delete", aliases = "rm", description = "Delete roots: all of them, or none if one is missing.")
final class Delete implements Action {
    @Parameters(paramLabel = "ROOT", description = "The roots' names.")
    private List<String> roots = new ArrayList<>();

    @Option(names = "--prefix", paramLabel = "PREFIX", description = "Delete every root whose name starts so.")
    private @Nullable String prefix;

    @Override
    public void run(Context context) throws IOException {
        if (roots.isEmpty() == (prefix == null)) {
            throw new IllegalArgumentException("name the roots to delete, or give --prefix, but not both");
        }
        Set<String> names = new LinkedHashSet<>(roots);
        Fields answer = context.send(
                prefix != null
                        ? context.inHeap("DELETE", "roots").parameter("prefix", prefix)
                        : context.inHeap("POST", "batch").json(JsonText.batch("delete", names)));
        long deleted = prefix != null ? answer.number("deleted") : names.size();
        context.output()
                .outcome(
                        "{\"deleted\":" + deleted + ",\"revision\":" + answer.number("revision") + "}",
                        "Deleted " + Table.count(deleted, "root"));
    }
}
