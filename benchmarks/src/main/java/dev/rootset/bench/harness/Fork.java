package dev.rootset.bench.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A subject in a process of its own. It reports by printing lines of the form {@code = NAME NUMBER}. */
public final class Fork implements AutoCloseable {
    private static final Pattern FIGURE = Pattern.compile("^= (\\S+) (\\S+)$", Pattern.MULTILINE);

    private final List<String> command;
    private final Path output;
    private final Process process;
    private final Thread cleanUp;

    private Fork(List<String> command, Map<String, String> environment) throws IOException {
        this.command = command;
        output = Files.createTempFile("rootset-bench", ".log");
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile());
        builder.environment().putAll(environment);
        process = builder.start();
        cleanUp = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(cleanUp);
    }

    public static Fork start(List<String> command, Map<String, String> environment) throws IOException {
        return new Fork(command, environment);
    }

    /** Runs a command to its end, and returns its figures. */
    public static Map<String, Double> run(List<String> command, Duration limit)
            throws IOException, InterruptedException {
        try (Fork fork = start(command, Map.of())) {
            return fork.await(limit);
        }
    }

    /** The command that runs a class of this module in another JVM. */
    public static List<String> java(List<String> jvmFlags, Class<?> main, List<String> arguments) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.add("--enable-native-access=ALL-UNNAMED");
        command.addAll(jvmFlags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        command.addAll(arguments);
        return command;
    }

    /** Whether a program is on the path. */
    public static boolean isInstalled(String program) {
        return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder, program)));
    }

    /** In the forked JVM: reports a figure. */
    public static void print(String name, double value) {
        System.out.println("= " + name + " " + value);
    }

    /** Waits for the end, and returns the figures. Throws, with the output, if the process fails or takes too long. */
    public Map<String, Double> await(Duration limit) throws IOException, InterruptedException {
        if (!process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)) {
            throw new IOException(command + " did not end in " + limit.toSeconds() + " s:\n" + output());
        }
        if (process.exitValue() != 0) {
            throw new IOException(command + " ended with status " + process.exitValue() + ":\n" + output());
        }
        Map<String, Double> figures = new LinkedHashMap<>();
        for (Matcher line = FIGURE.matcher(output()); line.find(); ) {
            figures.put(line.group(1), Double.valueOf(line.group(2)));
        }
        return figures;
    }

    /** All that the process has printed so far. */
    public String output() throws IOException {
        return new String(Files.readAllBytes(output), UTF_8);
    }

    public ProcessHandle handle() {
        return process.toHandle();
    }

    @Override
    public void close() throws IOException {
        process.destroyForcibly().onExit().join();
        Runtime.getRuntime().removeShutdownHook(cleanUp);
        Files.delete(output);
    }
}
