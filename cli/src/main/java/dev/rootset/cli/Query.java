package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import dev.rootset.client.http.Request;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "query", description = "Find the matches of a JSONPath query, in a root or across roots.")
final class Query implements Action {
    @Mixin
    private final Target target = new Target();

    @Parameters(index = "1", paramLabel = "JSONPATH", description = "Such as '$.cards[?@.votes > 3].title'.")
    private String jsonPath = "";

    @Option(names = "--prefix", description = "ROOT is a prefix, and $ maps the names that have it to their values.")
    private boolean byPrefix;

    @Mixin
    private final View view = new View();

    @Override
    public void run(Context context) throws IOException {
        Fields answer = view.read(context, () -> {
            Request request = byPrefix
                    ? context.inHeap("GET", "roots").parameter("prefix", target.name)
                    : target.request("GET", context);
            return context.send(view.applyTo(request, jsonPath));
        });
        int skipped = byPrefix ? 0 : 1;
        context.output()
                .rows(
                        answer.elements("matches"),
                        List.of("ROOT", "PATH", "VALUE").subList(skipped, 3),
                        match -> List.of(Table.cell(match, "root"), match.text("path"), match.json("value"))
                                .subList(skipped, 3));
    }
}
