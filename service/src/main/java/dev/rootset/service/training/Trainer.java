package dev.rootset.service.training;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.FileSystemUtils;

/**
 * Starts a server in a folder of its own and on free loopback ports, sends it requests, and stops it, so that the JDK's
 * AOT cache has the classes of a server at work. JDK 25 keeps no method profiles in a cache for ZGC, which is why there is
 * also a {@link WarmUp}.
 */
public final class Trainer {
    private static final Pattern HTTP_PORT = Pattern.compile("REST and console: \\S+:(\\d+)");
    private static final Pattern GRPC_PORT = Pattern.compile("gRPC: \\S+:(\\d+)");
    private static final String CACHE = "rootset.aot";
    private static final String COMMAND_CACHE = "rootset-cli.aot";

    /**
     * The cache's path is relative, since {@code JAVA_OPTS} cannot hold a space. The machine code that the JVM would
     * store with the classes suits only this processor, and an archive or an image is run on others.
     */
    private static final String RECORDING = "-XX:+IgnoreUnrecognizedVMOptions -XX:+UnlockDiagnosticVMOptions"
            + " -XX:-AOTAdapterCaching -XX:-AOTStubCaching -XX:AOTCacheOutput=";

    private static final int ROUNDS = 200;
    private static final long PATIENCE_MINUTES = 10;

    private Trainer() {}

    /** The argument is the folder that has {@code bin/rootset}, where the cache goes. */
    public static void main(String[] args) throws IOException, InterruptedException {
        Path installation = Path.of(args[0]).toAbsolutePath();
        Files.deleteIfExists(installation.resolve(CACHE));
        Path folder = Files.createTempDirectory("rootset-training");
        ProcessBuilder command = new ProcessBuilder(
                        installation.resolve("bin/rootset").toString(),
                        "serve",
                        "--server.port=0",
                        "--spring.grpc.server.port=0",
                        "--rootset.warm-up=100ms")
                .directory(folder.toFile())
                .redirectErrorStream(true);
        command.environment().put("JAVA_HOME", System.getProperty("java.home"));
        command.environment().put("JAVA_OPTS", RECORDING + CACHE);
        Process server = command.start();
        Runtime.getRuntime().addShutdownHook(new Thread(server::destroyForcibly));
        BufferedReader log = server.inputReader(UTF_8);
        try {
            int httpPort = awaitPort(log, HTTP_PORT);
            int grpcPort = awaitPort(log, GRPC_PORT);
            Thread.ofPlatform().daemon().start(() -> log.lines().forEach(System.out::println));
            try (HttpDrill drill = new HttpDrill(httpPort, "")) {
                drill.tour();
                for (int round = 0; round < ROUNDS; round++) {
                    drill.round();
                }
            }
            GrpcDrill.run(grpcPort);
            trainCommand(installation, folder, httpPort);
            // Unlike the process's own method, this leaves its output open. The JVM writes the cache as it exits.
            server.toHandle().destroy();
            if (!server.waitFor(PATIENCE_MINUTES, TimeUnit.MINUTES)) {
                throw new IOException("the server did not stop");
            }
            Files.move(folder.resolve(CACHE), installation.resolve(CACHE));
        } finally {
            server.toHandle().destroyForcibly();
            server.waitFor();
            FileSystemUtils.deleteRecursively(folder);
        }
    }

    /**
     * Trains the AOT cache of the {@code rootset} command. A cache holds one run, and that of a put has nearly all that
     * a get needs too.
     */
    private static void trainCommand(Path installation, Path folder, int port)
            throws IOException, InterruptedException {
        Path cache = installation.resolve("cli").resolve(COMMAND_CACHE);
        Files.deleteIfExists(cache);
        ProcessBuilder command = new ProcessBuilder(
                        installation.resolve("bin/rootset").toString(),
                        "put",
                        "trained",
                        "{}",
                        "--url=127.0.0.1:" + port)
                .directory(folder.toFile())
                .inheritIO();
        command.environment().put("JAVA_HOME", System.getProperty("java.home"));
        command.environment().put("JAVA_TOOL_OPTIONS", RECORDING + COMMAND_CACHE);
        if (command.start().waitFor() != 0) {
            throw new IOException("the rootset command failed");
        }
        Files.move(folder.resolve(COMMAND_CACHE), cache);
    }

    private static int awaitPort(BufferedReader log, Pattern announcement) throws IOException {
        for (String line = log.readLine(); line != null; line = log.readLine()) {
            System.out.println(line);
            Matcher port = announcement.matcher(line);
            if (port.find()) {
                return Integer.parseInt(port.group(1));
            }
        }
        throw new IOException("the server did not start");
    }
}
