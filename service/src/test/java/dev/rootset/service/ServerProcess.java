package dev.rootset.service;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.util.function.SingletonSupplier;

/**
 * The packaged server in a process of its own, on ports that the system picks. For tests named {@code *IT}, which run
 * after the jar is built. It works in the folder given, so its data is in {@code data} there, and a second process in
 * the same folder is a restart.
 */
public final class ServerProcess implements AutoCloseable {
    public static final Path CHECKOUT = Path.of(System.getProperty("rootset.checkout"));

    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final Pattern HTTP_PORT = Pattern.compile("REST and console: \\S+:(\\d+)\\s");
    private static final Pattern GRPC_PORT = Pattern.compile("gRPC: \\S+:(\\d+)\\s");

    /** The server as {@code ./run} unpacks it, which starts sooner than the jar does. */
    private static final Supplier<Path> APP = SingletonSupplier.of(ServerProcess::unpack);

    private final Process process;
    private final Path log;
    private final Thread reaper;

    private ServerProcess(Process process, Path log) {
        this.process = process;
        this.log = log;
        reaper = new Thread(process::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(reaper);
    }

    /** Starts a server and waits until it is ready. */
    public static ServerProcess start(Path folder, String... flags) {
        return launch(folder, flags).awaitReady();
    }

    /** Starts a server and returns at once. Flags that begin with {@code --} are the server's, the rest the JVM's. */
    public static ServerProcess launch(Path folder, String... flags) {
        return launchJar(APP.get().resolve("rootset.jar"), folder, flags);
    }

    /** Like {@link #launch(Path, String...)}, for the jar of another version. */
    public static ServerProcess launchJar(Path jar, Path folder, String... flags) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-XX:+UseZGC",
                "-XX:+UseCompactObjectHeaders",
                "-XX:AOTCache=" + jar.resolveSibling("rootset.aot"),
                "-Xlog:aot=off",
                "-XX:TieredStopAtLevel=1",
                "-XX:+ExitOnOutOfMemoryError",
                "-Dio.netty.leakDetection.level=simple",
                "-Drootset.warm-up=0",
                "-Dserver.port=0",
                "-Dspring.grpc.server.port=0",
                "-jar",
                jar.toString()));
        for (String flag : flags) {
            command.add(flag.startsWith("--") ? command.size() : command.indexOf("-jar"), flag);
        }
        return launch(new ProcessBuilder(command).directory(folder.toFile()));
    }

    /** Runs a command that becomes the server, in the builder's directory. */
    public static ServerProcess launch(ProcessBuilder command) {
        try {
            Path log = Files.createTempFile(
                    Files.createDirectories(command.directory().toPath()), "server", ".log");
            command.redirectErrorStream(true).redirectOutput(log.toFile());
            return new ServerProcess(command.start(), log);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public ServerProcess awaitReady() {
        return awaitReady(http());
    }

    /** For a server that needs a special client. */
    public ServerProcess awaitReady(Http http) {
        awaitWhileAlive(() -> http.get("/actuator/health/readiness").status() == 200);
        return this;
    }

    /** Waits until the port is open. */
    public int httpPort() {
        return loggedPort(HTTP_PORT);
    }

    /** The port of the actuator, for a server that has {@code management.server.port}. */
    public int managementPort() {
        return loggedPort(Pattern.compile("Health and metrics: \\S+:(\\d+)\\s"));
    }

    /** The sum of the series that have this name and all these labels, or NaN if there is none. */
    public double metric(String name, String... labels) throws IOException {
        return Wire.exchange(http(), "GET", "/actuator/prometheus")
                .expect(200)
                .text()
                .lines()
                .filter(line -> (line.startsWith(name + "{") || line.startsWith(name + " "))
                        && Stream.of(labels).allMatch(line::contains))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .reduce(Double::sum)
                .orElse(Double.NaN);
    }

    /** Waits until the port is open. */
    public int grpcPort() {
        return loggedPort(GRPC_PORT);
    }

    public Http http() {
        return new Http(URI.create("http://127.0.0.1:" + httpPort()));
    }

    public long pid() {
        return process.pid();
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    /** All that it has printed. */
    public String log() {
        try {
            return new String(Files.readAllBytes(log), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Sends SIGTERM and returns the exit status. */
    public int stop() {
        process.destroy();
        return awaitExit();
    }

    /** Sends SIGKILL and waits. */
    public void kill() {
        process.destroyForcibly();
        awaitExit();
    }

    public int awaitExit() {
        return process.onExit()
                .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .join()
                .exitValue();
    }

    @Override
    public void close() {
        kill();
        Runtime.getRuntime().removeShutdownHook(reaper);
    }

    private static Path unpack() {
        ProcessBuilder command =
                new ProcessBuilder(CHECKOUT.resolve("scripts/build-server").toString());
        command.environment().put("JAVA_HOME", System.getProperty("java.home"));
        try (ServerProcess build = launch(
                command.directory(CHECKOUT.resolve("service/target/servers").toFile()))) {
            assertThat(build.awaitExit()).as(build::log).isZero();
        }
        return CHECKOUT.resolve("service/target/app");
    }

    private int loggedPort(Pattern line) {
        awaitWhileAlive(() -> line.matcher(log()).find());
        Matcher found = line.matcher(log());
        return Integer.parseInt(found.results().findFirst().orElseThrow().group(1));
    }

    private void awaitWhileAlive(Callable<Boolean> condition) {
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(50))
                .pollInSameThread()
                .until(() -> {
                    if (!process.isAlive()) {
                        throw new AssertionError("the server exited with " + process.exitValue() + ":\n" + log());
                    }
                    return condition.call();
                });
    }
}
