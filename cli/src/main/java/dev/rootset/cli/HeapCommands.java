package dev.rootset.cli;

import dev.rootset.client.http.Request;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "heap",
        description = "List, create, resize and drop heaps.",
        subcommands = {HeapCommands.ListHeaps.class, HeapCommands.Create.class, HeapCommands.Drop.class})
final class HeapCommands implements Action {
    @Override
    public void run(Context context) throws IOException {
        new ListHeaps().run(context);
    }

    /** Shows the settings of heaps. */
    static void show(List<String> heaps, Context context) throws IOException {
        context.output()
                .rows(
                        heaps,
                        List.of("NAME", "COLLECTOR", "LIMIT"),
                        heap -> List.of(
                                heap.text("name"), heap.text("collector"), Table.size(heap.number("maxBytes"))));
    }

    /** The options of a new heap. */
    static final class Settings {
        @Option(names = "--max-bytes", paramLabel = "SIZE", description = "Its limit, such as 512MB.")
        @Nullable
        String maxBytes;

        @Option(names = "--collector", paramLabel = "NAME", description = "Its collector, such as generational.")
        @Nullable
        String collector;
    }

    @Command(name = "ls", description = "List the heaps.")
    static final class ListHeaps implements Action {
        @Override
        public void run(Context context) throws IOException {
            show(context.send(new Request("GET", "heaps")).elements("heaps"), context);
        }
    }

    @Command(
            name = "create",
            aliases = "resize",
            description = "Create a heap, or change the limit of one that exists.")
    static final class Create implements Action {
        @Parameters(paramLabel = "NAME", description = "Lower-case letters, digits and hyphens.")
        private String name = "";

        @Mixin
        private final Settings settings = new Settings();

        @Override
        public void run(Context context) throws IOException {
            byte[] body = JsonText.object("maxBytes", settings.maxBytes, "collector", settings.collector);
            show(
                    List.of(context.transport()
                            .text(context.forHeap(name).inHeap("PUT").json(body))),
                    context);
        }
    }

    @Command(name = "drop", description = "Drop a heap, with all that is in it.")
    static final class Drop implements Action {
        @Parameters(paramLabel = "NAME", description = "The heap's name.")
        private String name = "";

        @Override
        public void run(Context context) throws IOException {
            context.transport().text(context.forHeap(name).inHeap("DELETE"));
            context.output().outcome("{\"dropped\":" + JsonText.quoted(name) + "}", "Dropped " + name);
        }
    }
}
