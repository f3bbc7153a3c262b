package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "ls", description = "List the roots.")
final class ListRoots implements Action {
    private static final int PAGE = 10_000;

    @Parameters(arity = "0..1", paramLabel = "PREFIX", description = "Only those whose name starts so.")
    private String prefix = "";

    @Option(names = "--limit", paramLabel = "N", description = "At most so many.")
    private long limit = Long.MAX_VALUE;

    /** Takes the JSON of each root of one page. */
    interface PageReader {
        void read(List<String> roots) throws IOException;
    }

    @Override
    public void run(Context context) throws IOException {
        forEachPage(
                context,
                prefix,
                limit,
                PAGE,
                roots -> context.output()
                        .rows(
                                roots,
                                List.of("NAME", "ID", "EXPIRES", "EVICTABLE"),
                                root -> List.of(
                                        root.text("name"),
                                        Table.cell(root, "id"),
                                        Table.cell(root, "expiresAt"),
                                        root.has("evictable") ? "yes" : "")));
    }

    static void forEachPage(Context context, String prefix, long limit, int pageSize, PageReader reader)
            throws IOException {
        String after = null;
        long left = limit;
        do {
            Fields page = context.send(context.inHeap("GET", "roots")
                    .parameter("prefix", prefix)
                    .parameter("after", after)
                    .parameter("limit", Math.min(left, pageSize)));
            List<String> roots = page.elements("roots");
            after = page.json("next").equals("null") ? null : page.text("next");
            left -= roots.size();
            reader.read(roots);
        } while (after != null && left > 0);
    }
}
