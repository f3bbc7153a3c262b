package dev.rootset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.rootset.client.http.Transport;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;

/** Parses the command line, runs the command, and turns its outcome into an exit status. */
@Command(
        name = "rootset",
        description = "Stores object graphs, and reclaims what no root reaches.",
        footer = "%nOn a terminal the output is tables and indented JSON; in a pipe, one JSON value on each line.",
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {
            "0:Done",
            "1:Any failure not listed here",
            "2:Bad arguments or input",
            "3:Not found",
            "4:A condition failed, or the data does not allow it",
            "5:The token is missing or lacks the right",
            "6:No server answered; nothing was written",
            "7:A write may or may not have been applied",
            "8:The heap is full"
        })
public final class Main {
    private static final List<Class<?>> COMMANDS = List.of(
            ServerCommands.Serve.class,
            Get.class,
            Put.class,
            Patch.class,
            Delete.class,
            ListRoots.class,
            Query.class,
            Follow.class,
            Import.class,
            Export.class,
            CollectorCommands.Why.class,
            CollectorCommands.Retainers.class,
            CollectorCommands.Collect.class,
            CollectorCommands.Figures.class,
            HeapCommands.class,
            BackupCommands.Backup.class,
            BackupCommands.Restore.class,
            ClusterCommands.class,
            ServerCommands.Salvage.class,
            Main.Completion.class,
            Main.Help.class);
    /** What the JVM leaves of an argument's bytes that the locale's encoding lacks. */
    private static final char REPLACEMENT = 0xfffd;

    @Mixin
    private final Connection connection = new Connection();

    @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print plain JSON, also on a terminal.")
    private boolean json;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(names = "--version", versionHelp = true, description = "Show the version.")
    boolean version;

    private Main() {}

    public static void main(String[] arguments) {
        System.exit(run(Streams.ofProcess(), System.getenv(), arguments));
    }

    static int run(Streams streams, Map<String, String> environment, String... arguments) {
        Main main = new Main();
        CommandLine line = new CommandLine(main);
        commandsFor(arguments).forEach(line::addSubcommand);
        line.setExpandAtFiles(false)
                .setUsageHelpWidth(100)
                .setOut(new PrintWriter(streams.out(), true, UTF_8))
                .registerConverter(Duration.class, Durations::parse);
        line.getCommandSpec().version("Rootset " + Main.class.getPackage().getImplementationVersion());
        try {
            if (Stream.of(arguments).anyMatch(argument -> argument.indexOf(REPLACEMENT) >= 0)) {
                throw new IllegalArgumentException(
                        "an argument is not text in this locale's encoding; use a UTF-8 locale");
            }
            ParseResult parsed = line.parseArgs(arguments);
            if (CommandLine.printHelpIfRequested(parsed)) {
                return 0;
            }
            CommandLine chosen = parsed.asCommandLineList().getLast();
            if (!(chosen.getCommand() instanceof Action action)) {
                chosen.usage(streams.err());
                return ExitStatus.BAD_INPUT;
            }
            Output output = new Output(streams, main.json);
            // At its exit the JVM would wait 0.3 s for the thread of an HTTP client that is still open.
            try (Transport transport = main.connection.open(environment)) {
                action.run(new Context(transport, main.connection.heap(environment), streams, output));
            }
            output.flush();
            return 0;
        } catch (IOException | RuntimeException e) {
            return ExitStatus.report(e, streams.err());
        }
    }

    /** Building the model of every command would take longer than a get, so only the one that is named is built. */
    private static List<Class<?>> commandsFor(String... arguments) {
        List<Class<?>> named = COMMANDS.stream()
                .filter(command -> command != Help.class && command != Completion.class)
                .filter(command -> arguments.length > 0
                        && command.getAnnotation(Command.class).name().equals(arguments[0]))
                .toList();
        return named.isEmpty() ? COMMANDS : named;
    }

    @Command(name = "help", description = "Show a command's arguments and options.")
    static final class Help implements Action {
        @Spec
        private @Nullable CommandSpec spec;

        @Parameters(paramLabel = "COMMAND", description = "Such as put, or heap create.")
        private List<String> words = new ArrayList<>();

        @Override
        public void run(Context context) throws IOException {
            CommandLine command = requireNonNull(spec).root().commandLine();
            for (String word : words) {
                command = command.getSubcommands().get(word);
                if (command == null) {
                    throw new IllegalArgumentException("there is no command '" + word + "'");
                }
            }
            context.output().bytes().write(command.getUsageMessage().getBytes(UTF_8));
        }
    }

    @Command(
            name = "completion",
            description = {"Print the completion script for bash and zsh.", "Use it with: source <(rootset completion)"
            })
    static final class Completion implements Action {
        @Spec
        private @Nullable CommandSpec spec;

        @Override
        public void run(Context context) throws IOException {
            String script =
                    AutoComplete.bash("rootset", requireNonNull(spec).root().commandLine());
            context.output().bytes().write(script.getBytes(UTF_8));
        }
    }
}
