package dev.rootset.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/**
 * The launcher hands these commands to the server's own jar when they are the first word. They are declared here for the help
 * and the completion.
 */
abstract class ServerCommands implements Action {
    @Parameters(hidden = true)
    List<String> arguments = new ArrayList<>();

    @Override
    public void run(Context context) {
        throw new IllegalArgumentException("'serve' and 'salvage' must come first, as in 'rootset serve --help'");
    }

    @Command(name = "serve", description = "Start the server. 'rootset serve --help' lists its settings.")
    static final class Serve extends ServerCommands {}

    @Command(name = "salvage", description = "Write backups from the data folder of a cluster's stopped node.")
    static final class Salvage extends ServerCommands {}
}
