package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that run the collector, or ask what it knows. */
final class CollectorCommands {
    private CollectorCommands() {}

    @Command(name = "why", description = "Show what keeps an object alive.")
    static final class Why implements Action {
        @Parameters(paramLabel = "ID", description = "The object's id, as 'get --graph' shows it.")
        private String id = "";

        @Override
        public void run(Context context) throws IOException {
            String answer = context.transport()
                    .text(context.inHeap("GET", "objects", id, "why").waiting(Context.LENGTHY));
            Fields why = Fields.of(answer);
            String path = Table.cell(why, "path");
            context.output()
                    .outcome(
                            answer,
                            why.json("reachable").equals("true")
                                    ? "It is held by the " + holder(why) + (path.isEmpty() ? "" : ", at " + path)
                                    : "Nothing holds it, so a collection will reclaim it");
        }
    }

    @Command(name = "retainers", description = "Show what dropping each root or lease would free, largest first.")
    static final class Retainers implements Action {
        @Option(names = "--limit", paramLabel = "N", description = "At most so many. Default: 20.")
        private int limit = 20;

        @Override
        public void run(Context context) throws IOException {
            Fields answer = context.send(
                    context.inHeap("GET", "retainers").parameter("limit", limit).waiting(Context.LENGTHY));
            context.output()
                    .rows(
                            answer.elements("retainers"),
                            List.of("SIZE", "OBJECTS", "HELD BY"),
                            each -> List.of(
                                    Table.size(each.number("retainedBytes")),
                                    each.text("retainedObjects"),
                                    holder(each)));
        }
    }

    @Command(name = "gc", description = "Run a collection now.")
    static final class Collect implements Action {
        @Option(names = "--minor", description = "Collect only young objects.")
        private boolean minor;

        @Override
        public void run(Context context) throws IOException {
            String answer = context.transport()
                    .text(context.inHeap("POST", "gc")
                            .parameter("kind", minor ? "minor" : null)
                            .waiting(Context.LENGTHY));
            Fields cycle = Fields.of(answer);
            context.output()
                    .outcome(
                            answer,
                            "Reclaimed %s and %s in %s, of which %s were pauses"
                                    .formatted(
                                            Table.count(cycle.number("reclaimedObjects"), "object"),
                                            Table.size(cycle.number("reclaimedBytes")),
                                            Table.millis(cycle, "durationSeconds"),
                                            Table.millis(cycle, "pauseSeconds")));
        }
    }

    @Command(name = "stats", description = "Show the heap's figures.")
    static final class Figures implements Action {
        @Override
        public void run(Context context) throws IOException {
            String answer = context.transport().text(context.inHeap("GET", "stats"));
            List<List<String>> rows = new ArrayList<>();
            addRows(rows, "", Fields.of(answer));
            if (context.output().isForPeople()) {
                context.output().table(List.of("FIGURE", "VALUE"), rows);
            } else {
                context.output().json(answer);
            }
        }

        /** It goes by the names, so figures that a later server adds show too. */
        private static void addRows(List<List<String>> rows, String group, Fields figures) {
            for (String name : figures.names()) {
                String json = figures.json(name);
                String label = group
                        + name.replaceAll("(Bytes|Seconds)$", "")
                                .replaceAll("([A-Z])", " $1")
                                .toLowerCase(Locale.ROOT);
                if (json.startsWith("{")) {
                    addRows(rows, label + ": ", Fields.of(json));
                } else {
                    rows.add(List.of(
                            label,
                            name.endsWith("Bytes")
                                    ? Table.size(figures.number(name))
                                    : name.endsWith("Seconds") ? Table.millis(figures, name) : json));
                }
            }
        }
    }

    private static String holder(Fields answer) {
        if (answer.has("pendingEvents")) {
            return Table.count(answer.number("pendingEvents"), "finalizer event");
        }
        return answer.has("root") ? "root " + answer.text("root") : "lease " + answer.text("lease");
    }
}
