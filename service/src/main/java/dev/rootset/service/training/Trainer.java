package dev.rootset.service.training;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
    private static final Pattern HTTP_PORT = Pattern.compile("started on port (\\d+) ");
    private static final Pattern GRPC_PORT = Pattern.compile("gRPC Server started.*port: (\\d+)");
    private static final int ROUNDS = 200;
    private static final long PATIENCE_MINUTES = 10;

    private Trainer() {}

    /** The arguments are the command that starts the server. */
    public static void main(String[] command) throws IOException, InterruptedException {
        Path folder = Files.createTempDirectory("rootset-training");
        List<String> words = new ArrayList<>(List.of(command));
        words.addAll(List.of("--server.port=0", "--spring.grpc.server.port=0", "--rootset.warm-up=100ms"));
        Process server = new ProcessBuilder(words)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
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
            // Unlike the process's own method, this leaves its output open. The JVM writes the cache as it exits.
            server.toHandle().destroy();
            if (!server.waitFor(PATIENCE_MINUTES, TimeUnit.MINUTES)) {
                throw new IOException("the server did not stop");
            }
        } finally {
            server.toHandle().destroyForcibly();
            server.waitFor();
            FileSystemUtils.deleteRecursively(folder);
        }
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
