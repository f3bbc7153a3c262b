package dev.rootset.bench.service;

import dev.rootset.bench.harness.Report;
import dev.rootset.bench.harness.Runs;
import dev.rootset.bench.harness.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/**
 * The time from a patch of a random leaf until a watcher of the whole tree has its {@code changes} event, in a large tree
 * and in a small one. The server has no durability, since a sync would hide the difference.
 */
final class WatchedEdit implements AutoCloseable {
    private static final int SMALL_OBJECTS = 500;

    /** Each patch puts a new name in place of the {@code #}, by which its event is known. */
    private enum Edit {
        SCALAR("scalar", "/name", "#"),
        SUB_OBJECT("sub-object", "", "{\"n\":0,\"name\":#}");

        private final String label;
        private final String pointerInLeaf;
        private final String template;

        Edit(String label, String pointerInLeaf, String template) {
            this.label = label;
            this.pointerInLeaf = pointerInLeaf;
            this.template = template;
        }

        String patch(int leaf, String name) {
            return "[{\"op\":\"replace\",\"path\":\"" + NumberedTree.pointer(leaf) + pointerInLeaf + "\",\"value\":"
                    + template.replace("#", name) + "}]";
        }
    }

    private final Server rootset;
    private final NumberedTree tree;
    private final String path;
    private final EventSource watcher;
    private final SplittableRandom random = new SplittableRandom(1);
    private long edits;

    private WatchedEdit(Server rootset, int objects) throws IOException {
        this.rootset = rootset;
        this.tree = new NumberedTree(objects);
        this.path = Http.HEAP + "/roots/tree:" + objects;
        try (Http http = new Http(rootset.port)) {
            http.send("PUT", path, tree.json());
        }
        this.watcher = EventSource.open(rootset.port, path + "?changes=true");
    }

    static void run(Settings settings, Report report) throws IOException, InterruptedException {
        Duration length = ServiceSuite.seconds(settings, 1);
        try (Server rootset = Server.rootsetAsShipped(settings, "", "--rootset.durability=none");
                WatchedEdit small = new WatchedEdit(rootset, SMALL_OBJECTS);
                WatchedEdit large = new WatchedEdit(rootset, settings.smoke() ? 5_000 : 50_000)) {
            Map<String, Runs.Subject> subjects = new LinkedHashMap<>();
            for (Edit edit : Edit.values()) {
                for (WatchedEdit graph : List.of(small, large)) {
                    subjects.put(graph.subject(edit), () -> graph.time(edit, length));
                }
            }
            Runs.warmUp(settings.smoke() ? 0 : 5, subjects);
            Runs runs = Runs.interleave(settings.runsOr(7), subjects, report);
            for (Edit edit : Edit.values()) {
                report.atMost(
                        "a " + edit.label + " edit among 50,000 objects / among 500",
                        runs.median(large.subject(edit), SerialLoad.MEDIAN)
                                / runs.median(small.subject(edit), SerialLoad.MEDIAN),
                        2);
            }
        }
    }

    @Override
    public void close() throws IOException {
        watcher.close();
    }

    private String subject(Edit edit) {
        return edit.label + ", " + tree.objects() + " objects";
    }

    private Map<String, Double> time(Edit edit, Duration length) throws IOException, InterruptedException {
        try (Http http = new Http(rootset.port)) {
            return SerialLoad.backToBack(length, () -> {
                edits++;
                String name = "\"edit" + edits + "\"";
                String patch = edit.patch(random.nextInt(tree.firstLeaf(), tree.objects()), name);
                return http.timeUntil("PATCH", path, patch, () -> watcher.expect("changes", name));
            });
        }
    }
}
