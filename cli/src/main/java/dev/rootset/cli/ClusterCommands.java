package dev.rootset.cli;

import dev.rootset.client.http.Fields;
import dev.rootset.client.http.Request;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "cluster",
        description = "Show a cluster's nodes and replicas, and change where those live.",
        subcommands = {
            ClusterCommands.Status.class,
            ClusterCommands.Move.class,
            ClusterCommands.Drain.class,
            ClusterCommands.Remove.class
        })
final class ClusterCommands implements Action {
    @Override
    public void run(Context context) throws IOException {
        new Status().run(context);
    }

    private static void show(Request request, Context context) throws IOException {
        String answer = context.transport().text(request);
        Fields status = Fields.of(answer);
        Output output = context.output();
        if (!output.isForPeople()) {
            output.json(answer);
            return;
        }
        output.rows(
                status.elements("nodes"),
                List.of("NODE", "ADDRESS", "STATE"),
                node -> List.of(
                        node.text("name"),
                        node.text("address"),
                        (is(node, "up") ? "up" : "down") + (is(node, "draining") ? ", draining" : "")));
        output.bytes().write('\n');
        List<String> groups = new ArrayList<>(status.elements("heaps"));
        if (status.optionalText("catalog") != null) {
            groups.add(status.json("catalog"));
        }
        output.rows(
                groups,
                List.of("HEAP", "SERVED", "REPLICAS", "PROBLEM"),
                heap -> List.of(
                        heap.text("name"),
                        is(heap, "served") ? "yes" : "no",
                        heap.objects("replicas").map(ClusterCommands::describe).collect(Collectors.joining(", ")),
                        Table.cell(heap, "problem")));
        if (status.optionalText("problem") != null) {
            output.outcome(answer, status.text("node") + ": " + status.text("problem"));
        }
    }

    private static String describe(Fields replica) {
        String lag = Table.cell(replica, "lagEntries");
        String problem = Table.cell(replica, "problem");
        return replica.text("node") + " " + replica.text("role")
                + (lag.isEmpty() || lag.equals("0") ? "" : " (" + lag + " behind)")
                + (is(replica, "leaving") ? " (leaving)" : "")
                + (problem.isEmpty() ? "" : " (" + problem + ")");
    }

    private static boolean is(Fields object, String flag) {
        return object.json(flag).equals("true");
    }

    @Command(name = "status", description = "Show the nodes, and where each heap lives.")
    static final class Status implements Action {
        @Override
        public void run(Context context) throws IOException {
            show(new Request("GET", "cluster"), context);
        }
    }

    @Command(name = "move", description = "Move a replica of a heap to another node, while the heap serves.")
    static final class Move implements Action {
        @Parameters(index = "0", paramLabel = "HEAP", description = "The heap, or _catalog.")
        private String heap = "";

        @Parameters(index = "1", paramLabel = "FROM", description = "The node that has the replica.")
        private String from = "";

        @Parameters(index = "2", paramLabel = "TO", description = "The node that is to have it.")
        private String to = "";

        @Override
        public void run(Context context) throws IOException {
            show(
                    new Request("POST", "cluster", "moves").json(JsonText.object("heap", heap, "from", from, "to", to)),
                    context);
        }
    }

    @Command(name = "drain", description = "Move all replicas off a node, and give it no new ones.")
    static final class Drain implements Action {
        @Parameters(paramLabel = "NODE", description = "The node's name.")
        private String node = "";

        @Option(names = "--undo", description = "Let it take replicas again.")
        private boolean undo;

        @Override
        public void run(Context context) throws IOException {
            show(new Request(undo ? "DELETE" : "PUT", "cluster", "nodes", node, "drain"), context);
        }
    }

    @Command(
            name = "remove",
            description = "Take a drained node out of the cluster. The status is 4 while it still has replicas.")
    static final class Remove implements Action {
        @Parameters(paramLabel = "NODE", description = "The node's name.")
        private String node = "";

        @Override
        public void run(Context context) throws IOException {
            context.transport().text(new Request("DELETE", "cluster", "nodes", node));
            context.output().outcome("{\"removed\":" + JsonText.quoted(node) + "}", "Removed " + node);
        }
    }
}
